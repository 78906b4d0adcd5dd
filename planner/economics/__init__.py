"""The one cost model."""
