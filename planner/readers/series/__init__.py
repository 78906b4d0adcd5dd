"""Weather, load and price series: a file becomes a sheet, then a record, then a regular series."""
