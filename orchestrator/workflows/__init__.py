"""One package for each thing that a user asks for, with its own report."""
