"""Plans again from a later time: what has begun stays, and as little as possible moves."""
