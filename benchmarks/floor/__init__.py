"""A simulated shop floor that works to the plans of the synthetic example plant, and the benchmarks that use it."""
