"""Mixed-integer programmes: Pyomo blocks, HiGHS, and decomposition."""
