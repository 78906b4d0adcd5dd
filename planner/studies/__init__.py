"""The kinds of study. Each is a folder whose `KIND` is named in `registry`."""
