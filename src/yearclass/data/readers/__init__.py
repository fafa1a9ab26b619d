"""Readers of the files that scientists have: Lowestoft, delimited text and xlsx."""
