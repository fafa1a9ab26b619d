"""Table 1 as inputs."""

import numpy as np

from yearclass.data.table import Table
from yearclass.papers.printed import Printed

SOURCE = "Zuleta and Moreno, Table 1"


def tables(printed: Printed) -> dict[str, Table]:
    growth = {
        name: Table(np.array([[cell.value]]), None, None, name, SOURCE)
        for (_, name), cell in printed["table-1-growth"].items()
    }
    return {"catch": printed["table-1"].by_age("catch", SOURCE, column="catch"), **growth}
