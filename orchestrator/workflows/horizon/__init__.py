"""When the work does not fit by a horizon: which orders stay, and their plan."""
