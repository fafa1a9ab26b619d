from pathlib import Path

from yearclass.pipeline.workflow import Workflow

PLAN = Workflow(config, workflow.basedir, workflow.is_main_process)
ENVIRONMENT = str(Path(workflow.basedir, "environment.yml"))
STEP = "{params.command:q} > {log:q} 2>&1"


wildcard_constraints:
    subject=r"[\w.-]+",


def memory(wildcards, attempt):
    return 1000 * attempt


def finished_files():
    files = PLAN.finished_files()
    return [report(path, category=study, subcategory=part) for path, (study, part) in files.items()]


onstart:
    asked = workflow.dag_settings
    PLAN.begin(forced=bool(asked.forceall or asked.forcerun or asked.forcetargets))
