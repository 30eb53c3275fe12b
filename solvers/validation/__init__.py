"""The refusal of a problem that is malformed, or that no plan could keep.

`fields` and `feasibility` are the two ways in. They call on one module for each constraint.
"""
