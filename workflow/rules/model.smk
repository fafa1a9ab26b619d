rule fit:
    """The point estimate of one analysis."""
    input:
        earlier=PLAN.after("fit"),
    output:
        stamp=PLAN.stamp("fit"),
    log:
        PLAN.log("fit"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=PLAN.minutes("fit"),
    params:
        fingerprint=PLAN.fingerprint("fit"),
        command=PLAN.command("fit"),
    shell:
        STEP


rule resample:
    """Whole blocks of replicates: the only work that goes to a cluster."""
    input:
        earlier=PLAN.after("resample"),
    output:
        stamp=PLAN.stamp("resample"),
    log:
        PLAN.log("resample"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=PLAN.minutes("resample"),
    params:
        fingerprint=PLAN.fingerprint("resample"),
        command=PLAN.command("resample"),
    shell:
        STEP


rule gather:
    """Intervals and summaries from all blocks."""
    input:
        earlier=PLAN.after("gather"),
    output:
        stamp=PLAN.stamp("gather"),
    log:
        PLAN.log("gather"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=PLAN.minutes("gather"),
    params:
        fingerprint=PLAN.fingerprint("gather"),
        command=PLAN.command("gather"),
    shell:
        STEP
