"""Systems in the formats of other tools, as the tree that a system file would give."""
