"""The search over a problem's choices of shifts: which overtime to order, and who works when."""
