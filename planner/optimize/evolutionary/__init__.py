"""Population searches over whole-number plans, on DEAP."""
