"""What-if scenarios: read them, plan them side by side, and compare them with the base."""
