from pathlib import Path


configfile: Path(workflow.basedir, "config", "config.yaml")


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/model.smk"
include: "workflow/rules/output.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        PLAN.stamp("manifest", "all"),
        finished_files(),
