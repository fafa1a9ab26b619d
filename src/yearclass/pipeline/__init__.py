"""The plan of a run, and its two ends: starting Snakemake, and being run by it."""
