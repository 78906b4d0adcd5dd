"""The reliability of radial distribution networks."""
