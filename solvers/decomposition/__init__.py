"""Ways to split a plant into subproblems."""
