for job in PIPELINE.jobs("render"):

    rule:
        """The figures of one analysis."""
        name:
            job.name
        input:
            fit=job.reads("{study}/{analysis}/fit.json"),
            estimates=job.reads("{study}/{analysis}/estimates.csv"),
            tables=job.reads("{study}/inputs/{table}.csv"),
        output:
            captions=job.writes("{study}/{analysis}/figures/captions.json"),
            png=report(job.may_write("{study}/{analysis}/figures/{figure}.png"), **job.section),
            pdf=job.may_write("{study}/{analysis}/figures/{figure}.pdf"),
        log:
            job.log,
        localrule: True
        conda:
            ENVIRONMENT
        params:
            fingerprint=job.fingerprint,
            command=job.runs("scripts/render.py"),
        shell:
            "{params.command:q} 2> {log:q}"


for job in PIPELINE.jobs("display"):

    rule:
        """The figures of a whole study: a paper's, or the advice sheet's."""
        name:
            job.name
        input:
            about=job.reads("{study}/about.json"),
            printed=job.reads("{study}/printed/{printed}.csv"),
            fits=job.reads("{study}/{analysis}/fit.json"),
            estimates=job.reads("{study}/{analysis}/estimates.csv"),
        output:
            captions=job.writes("{study}/figures/captions.json"),
            png=report(job.may_write("{study}/figures/{figure}.png"), **job.section),
            pdf=job.may_write("{study}/figures/{figure}.pdf"),
        log:
            job.log,
        priority: 1
        localrule: True
        conda:
            ENVIRONMENT
        params:
            fingerprint=job.fingerprint,
            command=job.runs("scripts/display.py"),
        shell:
            "{params.command:q} 2> {log:q}"


for job in PIPELINE.jobs("compare"):

    rule:
        """A paper's published numbers beside ours, and its tables."""
        name:
            job.name
        input:
            about=job.reads("{study}/about.json"),
            printed=job.reads("{study}/printed/{printed}.csv"),
            fits=job.reads("{study}/{analysis}/fit.json"),
            estimates=job.reads("{study}/{analysis}/estimates.csv"),
        output:
            ledger=report(job.writes("{study}/reproduction.csv"), **job.section),
            claims=job.writes("{study}/claims.csv"),
            about=job.writes("{study}/paper.json"),
            captions=job.writes("{study}/tables/captions.json"),
            tables=job.may_write("{study}/tables/{number}.csv"),
        log:
            job.log,
        priority: 2
        localrule: True
        conda:
            ENVIRONMENT
        params:
            fingerprint=job.fingerprint,
            command=job.runs("scripts/compare.py"),
        shell:
            "{params.command:q} 2> {log:q}"
