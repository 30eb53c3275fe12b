"""What the improving methods share: moves, neighbourhoods, crossover and a smooth cost."""
