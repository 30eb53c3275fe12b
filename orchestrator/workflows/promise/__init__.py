"""Answers sales: when new orders can be ready, and what an earlier date costs."""
