"""Replans one department against the fixed plans of the others."""
