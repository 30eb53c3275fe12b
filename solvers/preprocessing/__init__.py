"""What is worked out from a problem before the search."""
