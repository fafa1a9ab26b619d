"""All papers' ledger rows in one file."""

from yearclass.stages.task import Task


def run(task: Task) -> None:
    header, rows = b"", []
    for study in task.settings["studies"]:
        header, body = task.made(study, "reproduction.csv").read_bytes().split(b"\n", 1)
        rows.append(body)
    task.output("reproduction.csv").write_bytes(header + b"\n" + b"".join(rows))
