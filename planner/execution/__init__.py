"""Workers, random streams and progress."""
