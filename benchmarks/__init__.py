"""Each problem beside its peer, in one run. See docs/benchmarks.md."""
