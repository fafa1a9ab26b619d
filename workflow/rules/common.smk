from yearclass.pipeline.rules import pipeline

# The jobs of the studies in `config`. Which files a job writes depends on its study, method or paper, so each job gets
# a rule of its own from a loop. In a rule's paths, {study}, {table} and so on stand for that job's names.
# `fingerprint` is the SHA-256 of what Snakemake would miss: settings, code, package versions and the sources' content.
# Numbers have `priority` over figures, which nothing but the page waits for.
PIPELINE = pipeline(config, workflow)
ENVIRONMENT = str(HOME / "environment.yml")
