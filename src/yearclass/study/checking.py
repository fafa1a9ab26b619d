"""Reading all of a study's data, and finding what is wrong with it before any job starts."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from yearclass import dynamics
from yearclass.data.dataset import Dataset
from yearclass.data.derived import BASIS, PARTS, derive
from yearclass.data.table import Table, describe
from yearclass.errors import InputError
from yearclass.methods.analysis import Analysis
from yearclass.methods.fitted import Fitted
from yearclass.study.keys import Source
from yearclass.study.loading import Study
from yearclass.study.sources import SourceReader, unit_of

SUM_OF_PRODUCTS_TOLERANCE = 0.10


class StudyData:
    """Every input of a study, by name. A paper's study also needs the tables that its sources name under `paper`."""

    def __init__(self, study: Study, paper_tables: Mapping[str, Table] | None = None) -> None:
        self.study = study
        reader = SourceReader(study.document, study.path.parent, study.keys.units, paper_tables or {})
        read = {name: reader.read(given) for name, given in study.inputs.items()}
        self.tables = {name: [table for table, _ in pairs] for name, pairs in read.items()}
        self.origins = {name: [source for _, source in pairs] for name, pairs in read.items()}
        self.notes, self.warnings = reader.notes, reader.warnings
        derived = derive({role: self.tables[role] for role in study.keys.data}, self.notes, self.warnings)
        self.tables |= derived
        self.origins |= {role: [Source.model_construct(source=BASIS)] for role in derived}
        used = {name for analysis in study.analyses.values() for name in analysis.inputs.values()}
        unused = [name for name in study.inputs if name not in used and name not in (*PARTS, *derived, "catch_total")]
        self.notes += [f"'{name}' is read, but no analysis uses it." for name in unused]
        self.warnings += sum_of_products(self.dataset({role: role for role in (*study.keys.data, *derived)}))

    def unit(self, name: str) -> str:
        return unit_of(self.study.inputs[name].role, self.study.keys.units)

    def described(self) -> dict[str, list[dict[str, Any]]]:
        """Each series of each input, for the report and the manifest."""
        return {
            name: [
                {
                    "series": table.name,
                    "file": source.file and PurePosixPath(source.file).name,
                    "source": source.source or (source.paper and table.source),
                    "years": describe(table.years or ()),
                    "ages": describe(table.ages or ()) + "+" * bool(table.plus_group),
                    "unit": self.unit(name),
                    "simulated": table.simulated,
                }
                for table, source in zip(tables, self.origins[name], strict=True)
            ]
            for name, tables in self.tables.items()
        }

    def dataset(self, inputs: Mapping[str, str], own: Sequence[str] = ()) -> Dataset:
        return Dataset(
            {role: self.tables[name] for role, name in inputs.items()}, self.study.keys.units, frozenset(own)
        )

    def prepare(self, fit_of: Callable[[str], Fitted | None] = lambda _: None) -> dict[str, Analysis]:
        """Set up every analysis, which checks it. Those that others start from are fitted, if `fit_of` has no fit."""
        study, prepared = self.study, {}
        parents = {name for planned in study.analyses.values() for name in planned.earlier.values()}
        fits: dict[str | None, Fitted] = {}
        for name, planned in study.analyses.items():
            try:
                data = self.dataset(planned.inputs, planned.own)
                linked = {key: fits[other] for key, other in planned.links.items()}
                prepared[name] = Analysis(planned.method, planned.settings, data, fits.get(planned.parent), linked)
                if name in parents:
                    fits[name] = fit_of(name) or prepared[name].fit()[0]
            except InputError as error:
                raise study.document.error(("analyses", name), str(error)) from None
        return prepared


def sum_of_products(data: Dataset) -> list[str]:
    """A warning if catch numbers times weights disagree with the total catch."""
    if not all(role in data for role in ("catch_numbers", "catch_weights", "catch_total")):
        return []
    numbers = data["catch_numbers"]
    if not (numbers.years and numbers.ages and data["catch_total"].years):
        return []
    weights = data["catch_weights"].window(numbers.years, numbers.ages) * data.units.to_biomass
    total = data.by_year("catch_total", numbers.years)
    ratio = dynamics.biomass(weights, numbers.values) / np.where(total > 0, total, np.nan)
    off = np.abs(ratio - 1) > SUM_OF_PRODUCTS_TOLERANCE
    if not off.any():
        return []
    typical = float(np.nanmedian(ratio))
    cause = "Check the 'units'." if not 0.2 < typical < 5 else "Is one of them landings, and the other all catch?"
    cause = cause if abs(typical - 1) > SUM_OF_PRODUCTS_TOLERANCE / 2 else "Check those years."
    return [
        f"Catch numbers times weights are {ratio[off].min():.3g} to {ratio[off].max():.3g} times the total catch in "
        f"{describe(np.array(numbers.years)[off])}. {cause}"
    ]
