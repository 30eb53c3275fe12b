"""One module for each scheduling method."""
