"""What the operator sees of runs, workers and plans: in Redis, over HTTP and in metrics.prom."""
