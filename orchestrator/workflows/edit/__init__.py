"""Edits by hand: a plan is timed again around its pins, with no search."""
