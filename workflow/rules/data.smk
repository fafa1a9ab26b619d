for job in PIPELINE.jobs("transcribe"):

    rule:
        """A paper's tables as printed, to tidy CSV."""
        name:
            job.name
        input:
            texts=ancient(job.sources),
        output:
            printed=job.writes("{study}/printed/{printed}.csv"),
            copies=job.writes("{study}/sources/{copy}"),
        log:
            job.log,
        priority: 2
        localrule: True
        conda:
            ENVIRONMENT
        params:
            fingerprint=job.fingerprint,
            command=job.runs("scripts/transcribe.py"),
        shell:
            "{params.command:q} 2> {log:q}"


for job in PIPELINE.jobs("read"):

    rule:
        """A study's files, to tidy inputs."""
        name:
            job.name
        input:
            data=ancient(job.sources),
            printed=job.reads("{study}/printed/{printed}.csv"),
        output:
            about=job.writes("{study}/about.json"),
            tables=job.writes("{study}/inputs/{table}.csv"),
            study=job.writes("{study}/sources/study.yaml"),
            copies=job.writes("{study}/sources/{copy}"),
        log:
            job.log,
        priority: 2
        localrule: True
        conda:
            ENVIRONMENT
        params:
            fingerprint=job.fingerprint,
            command=job.runs("scripts/read.py"),
        shell:
            "{params.command:q} 2> {log:q}"
