"""Running the cases of any kind of study: checks, checkpoints, shards, clusters and reproduction."""
