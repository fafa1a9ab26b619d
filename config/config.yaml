# What plain `snakemake` and `yearclass reproduce` run. See README.md in this folder.
studies:
  - mahe-darby.yaml
  - zuleta-moreno.yaml
  - rikhter.yaml
  - vazquez-cervino.yaml
  - de-cardenas.yaml
out: results
