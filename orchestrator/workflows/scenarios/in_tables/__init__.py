"""Applies a scenario's changes to plant tables, so that a replan builds on them."""
