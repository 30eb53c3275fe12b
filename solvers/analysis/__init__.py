"""Figures and explanations of a finished schedule."""
