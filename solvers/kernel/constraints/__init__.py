"""One module for each constraint that the forward pass keeps."""
