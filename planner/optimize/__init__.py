"""Searches and mathematical programmes, and the choice among their results."""
