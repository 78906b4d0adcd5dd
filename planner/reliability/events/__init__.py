"""The shortfalls of a simulation one by one: a sample of them, what was missing in each, and what is to blame."""
