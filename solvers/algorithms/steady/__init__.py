"""The methods for a problem with a reference plan, which lower lateness plus the price of moves."""
