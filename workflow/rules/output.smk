rule render:
    """The figures of a study's analyses."""
    input:
        earlier=PLAN.after("render"),
    output:
        stamp=PLAN.stamp("render"),
    log:
        PLAN.log("render"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=PLAN.minutes("render"),
    params:
        fingerprint=PLAN.fingerprint("render"),
        command=PLAN.command("render"),
    shell:
        STEP


rule compare:
    """A paper's ledger rows, figures and tables."""
    input:
        earlier=PLAN.after("compare"),
    output:
        stamp=PLAN.stamp("compare"),
    log:
        PLAN.log("compare"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=PLAN.minutes("compare"),
    params:
        fingerprint=PLAN.fingerprint("compare"),
        command=PLAN.command("compare"),
    shell:
        STEP
