rule page:
    """The ledger, the page and the workbook."""
    input:
        earlier=PLAN.after("page"),
    output:
        stamp=PLAN.stamp("page"),
    log:
        PLAN.log("page"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=PLAN.minutes("page"),
    params:
        fingerprint=PLAN.fingerprint("page"),
        command=PLAN.command("page"),
    shell:
        STEP


rule manifest:
    """The manifest and the history, which end a run."""
    input:
        earlier=PLAN.after("manifest"),
    output:
        stamp=PLAN.stamp("manifest"),
    log:
        PLAN.log("manifest"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=PLAN.minutes("manifest"),
    params:
        fingerprint=PLAN.fingerprint("manifest"),
        command=PLAN.command("manifest"),
    shell:
        STEP
