"""The records of a problem and a schedule, and the plain relations on them."""
