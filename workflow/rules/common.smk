from yearclass.pipeline.rules import pipeline

# The jobs of the studies in `config`. Which files a job writes depends on its study, method or paper, so each job gets
# a rule of its own from a loop.
# `job.reads` and `job.writes` work like `expand`: each {name} stands for a list of that job's, which may be empty.
# pipeline/plan.py fills them. {earlier} are the analyses that it starts from, and {concluded} those of them whose
# results need all their replicates. `job.may_write` is for files that only some data give.
# `fingerprint` is the SHA-256 of what Snakemake would miss: settings, code, package versions and the sources' content.
# Numbers have `priority` over figures, which nothing but the page waits for.
PIPELINE = pipeline(config, workflow)
ENVIRONMENT = str(HOME / "environment.yml")
