"""The methods: arrays in, results out. No files, plots or Snakemake."""
