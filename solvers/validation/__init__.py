"""The refusal of a problem that is malformed, or that no plan could keep."""
