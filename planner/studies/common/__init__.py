"""The metrics, tables, words and plots that several kinds of study share."""
