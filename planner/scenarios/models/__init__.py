"""Models that make new years of weather. Arrays are by site and hour; a year has 8760 hours."""
