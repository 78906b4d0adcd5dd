"""Outage tables, sequential simulation and their indices."""
