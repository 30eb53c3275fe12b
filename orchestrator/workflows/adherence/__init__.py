"""The plan against what happened: deviations, times that are systematically off, and corrected recipes."""
