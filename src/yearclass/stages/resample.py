"""One block of replicates."""

import numpy as np

from yearclass.methods.analysis import PARENT, Analysis, Streams
from yearclass.methods.fitted import Fitted
from yearclass.resampling.streams import block_file
from yearclass.stages.fit import load_fit, prepare
from yearclass.stages.task import Task

# A job's blocks all belong to one analysis, which is set up once.
_prepared: dict[tuple[str, str], tuple[Analysis, Fitted]] = {}


def run(task: Task) -> None:
    given = task.settings
    name, file = given["analysis"], block_file(given["block"])
    if (task.study, name) not in _prepared:
        _prepared[task.study, name] = prepare(task), load_fit(task, name)
    analysis, fitted = _prepared[task.study, name]
    earlier = {PARENT: lambda _: np.load(task.made(given["from"], file))} if given["inherits"] else {}
    np.save(task.output(name, file), analysis.block(fitted, Streams(given["seed"], name, 0, earlier), given["block"]))
