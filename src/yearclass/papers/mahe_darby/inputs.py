"""Table 1 as inputs."""

from dataclasses import replace

from yearclass.data.table import Table
from yearclass.papers.printed import Printed

SOURCE = "Mahé and Darby (2000), Table 1"
COLUMNS = ("n", "catch_weight", "stock_weight", "m", "f")


def tables(printed: Printed) -> dict[str, Table]:
    made = {}
    for name in COLUMNS:
        made[name] = printed["table-1"].by_age(name, SOURCE, column=name)
        cv = printed["table-1-cv"].by_age(f"{name}_cv", SOURCE, column=name)
        # The CVs of the oldest age are lost, so it takes those of the age before.
        made[cv.name] = replace(cv, values=cv.values[:, [*range(cv.values.shape[1]), -1]], ages=made[name].ages)
    return made
