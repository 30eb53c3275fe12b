"""Says where an order's time went, in any valid schedule. Plain Python, so it needs no compiled code."""

from solvers.analysis.explain.explainer import Explainer
from solvers.analysis.explain.explanation import CAUSES, Cause, Explanation, Holder, Step

__all__ = ["CAUSES", "Cause", "Explainer", "Explanation", "Holder", "Step"]
