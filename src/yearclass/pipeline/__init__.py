"""What the rules and their scripts stand on, and how the commands start Snakemake."""
