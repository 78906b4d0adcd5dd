"""How long a site carries its critical load when the grid fails."""
