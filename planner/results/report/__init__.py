"""The frame of report.html. Each kind of study brings its own words and plots."""
