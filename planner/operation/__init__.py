"""Rules that decide, step by step, what storage and generators do."""
