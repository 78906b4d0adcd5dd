"""The cheapest design whose simulated risk is within a target."""
