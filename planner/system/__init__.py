"""Components, and the system that holds them."""
