"""How the shortfall and the running cost of a sample change with the size of each thing that may be built."""
