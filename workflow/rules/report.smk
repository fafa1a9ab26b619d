for job in PIPELINE.jobs("ledger"):

    rule:
        """All papers' verdicts together."""
        name:
            job.name
        input:
            ledgers=job.reads("{paper}/reproduction.csv"),
            claims=job.reads("{paper}/claims.csv"),
        output:
            ledger=job.writes("reproduction.csv"),
            claims=job.writes("claims.csv"),
        log:
            job.log,
        priority: 2
        localrule: True
        conda:
            ENVIRONMENT
        params:
            fingerprint=job.fingerprint,
            command=job.runs("scripts/ledger.py"),
        shell:
            "{params.command:q} 2> {log:q}"


for job in PIPELINE.jobs("workbook"):

    rule:
        """The tables in one workbook."""
        name:
            job.name
        input:
            about=job.reads("{study}/about.json"),
            fits=job.reads("{folder}/fit.json"),
            estimates=job.reads("{folder}/estimates.csv"),
            papers=job.reads("{paper}/reproduction.csv"),
            ledger=job.reads("{ledger}.csv"),
        output:
            workbook=job.writes("tables.xlsx"),
        log:
            job.log,
        localrule: True
        conda:
            ENVIRONMENT
        params:
            fingerprint=job.fingerprint,
            command=job.runs("scripts/workbook.py"),
        shell:
            "{params.command:q} 2> {log:q}"


for job in PIPELINE.jobs("report"):

    rule:
        """The page, and the lines with which a command ends."""
        name:
            job.name
        input:
            about=job.reads("{study}/about.json"),
            fits=job.reads("{folder}/fit.json"),
            estimates=job.reads("{folder}/estimates.csv"),
            papers=job.reads("{paper}/reproduction.csv"),
            ledger=job.reads("{ledger}.csv"),
            printed=job.reads("{paper}/sources/printed/layout.yaml"),
            figures=job.reads("{drawn}/figures/captions.json"),
        output:
            page=job.writes("index.html"),
            summaries=job.writes("{study}/summary.txt"),
        log:
            job.log,
        priority: 1
        localrule: True
        conda:
            ENVIRONMENT
        params:
            fingerprint=job.fingerprint,
            command=job.runs("scripts/report.py"),
        shell:
            "{params.command:q} 2> {log:q}"


for job in PIPELINE.jobs("manifest"):

    rule:
        """The manifest, and an entry in history.md, which end a run."""
        name:
            job.name
        input:
            about=job.reads("{study}/about.json"),
            fits=job.reads("{folder}/fit.json"),
            estimates=job.reads("{folder}/estimates.csv"),
            papers=job.reads("{paper}/reproduction.csv"),
            ledger=job.reads("{ledger}.csv"),
            printed=job.reads("{paper}/sources/printed/layout.yaml"),
            figures=job.reads("{drawn}/figures/captions.json"),
            workbook=job.reads("tables.xlsx"),
            page=job.reads("index.html"),
        output:
            manifest=job.writes("manifest.json"),
        log:
            job.log,
        localrule: True
        conda:
            ENVIRONMENT
        params:
            fingerprint=job.fingerprint,
            command=job.runs("scripts/manifest.py"),
        shell:
            "{params.command:q} 2> {log:q}"
