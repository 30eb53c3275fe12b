"""Tune the settings of the search on the user's own problems."""
