"""The cheapest design that survives an outage of the grid."""
