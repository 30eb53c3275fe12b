"""What the improving methods share: a solution under trial, moves, and a smooth cost."""
