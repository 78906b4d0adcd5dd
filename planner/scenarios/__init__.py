"""Load and plant output over time, from records or from weather models."""
