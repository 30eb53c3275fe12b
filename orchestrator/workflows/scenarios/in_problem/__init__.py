"""Applies a scenario's changes to the problem of a problem file."""
