"""Reading data files into year-by-age tables."""
