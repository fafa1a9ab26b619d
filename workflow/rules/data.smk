rule transcribe:
    """A paper's tables as printed, to tidy CSV."""
    input:
        earlier=PLAN.after("transcribe"),
    output:
        stamp=PLAN.stamp("transcribe"),
    log:
        PLAN.log("transcribe"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=PLAN.minutes("transcribe"),
    params:
        fingerprint=PLAN.fingerprint("transcribe"),
        command=PLAN.command("transcribe"),
    shell:
        STEP


rule read:
    """A study's files, to tidy inputs."""
    input:
        earlier=PLAN.after("read"),
    output:
        stamp=PLAN.stamp("read"),
    log:
        PLAN.log("read"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=PLAN.minutes("read"),
    params:
        fingerprint=PLAN.fingerprint("read"),
        command=PLAN.command("read"),
    shell:
        STEP
