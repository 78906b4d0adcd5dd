"""What every layer builds on: models, the calendar, estimates, errors, random streams and workers."""
