for job in PIPELINE.jobs("fit"):

    rule:
        """The point estimate of one analysis."""
        name:
            job.name
        input:
            tables=job.reads("{study}/inputs/{table}.csv"),
            earlier=job.reads("{study}/{earlier}/fit.json"),
            concluded=job.reads("{study}/{concluded}/conclusion.json"),
            pilot=job.reads(".yearclass/batches/{batch}.txt"),
        output:
            fit=job.writes("{study}/{analysis}/fit.json"),
            diagnostics=job.may_write("{study}/{analysis}/{diagnostic}.csv"),
        log:
            job.log,
        priority: 2
        localrule: True
        conda:
            ENVIRONMENT
        params:
            fingerprint=job.fingerprint,
            command=job.runs("scripts/fit.py"),
        shell:
            "{params.command:q} 2> {log:q}"


job = PIPELINE.batches


rule resample:
    """A batch of replicates: the only work that goes to a cluster.

    It writes {study}/{analysis}/replicates/block-*.npy. Its output is only a mark that those are there, as Snakemake
    would delete finished blocks whenever the job failed or ran again.
    """
    input:
        tables=job.reads("{study}/inputs/{table}.csv"),
        fit=job.reads("{study}/{analysis}/fit.json"),
        earlier=job.reads("{study}/{earlier}/fit.json"),
        concluded=job.reads("{study}/{concluded}/conclusion.json"),
        batches=job.reads(".yearclass/batches/{batch}.txt"),
    output:
        batch=job.writes(".yearclass/batches/{batch}.txt"),
    log:
        job.log,
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        **job.cluster,
        mem_mb=job.megabytes,
        runtime=job.minutes,
    params:
        fingerprint=job.fingerprint,
        command=job.runs("scripts/resample.py"),
    shell:
        "{params.command:q} 2> {log:q}"


for job in PIPELINE.jobs("gather"):

    rule:
        """Estimates with their intervals, and all else that follows from the replicates together."""
        name:
            job.name
        input:
            fit=job.reads("{study}/{analysis}/fit.json"),
            batches=job.reads(".yearclass/batches/{batch}.txt"),
            tables=job.reads("{study}/inputs/{table}.csv"),
            earlier=job.reads("{study}/{earlier}/fit.json"),
            concluded=job.reads("{study}/{concluded}/conclusion.json"),
        output:
            estimates=report(job.writes("{study}/{analysis}/estimates.csv"), **job.section),
            messages=job.writes("{study}/{analysis}/messages.json"),
            conclusion=job.writes("{study}/{analysis}/{conclusion}.json"),
            summaries=job.may_write("{study}/{analysis}/{summary}.csv"),
            tables=job.may_write("{study}/{analysis}/{derived}.csv"),
        log:
            job.log,
        priority: 2
        localrule: True
        conda:
            ENVIRONMENT
        params:
            fingerprint=job.fingerprint,
            command=job.runs("scripts/gather.py"),
        shell:
            "{params.command:q} 2> {log:q}"
