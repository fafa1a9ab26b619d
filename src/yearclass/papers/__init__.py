"""For each paper: its inputs, which estimate answers which published number, and its figures and tables."""
