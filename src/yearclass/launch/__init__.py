"""How the commands start Snakemake, follow it and stop it. Plain `snakemake` uses none of this."""
