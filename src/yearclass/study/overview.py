"""What `yearclass check` says of a study."""

from collections.abc import Iterator, Mapping

import numpy as np

from yearclass.data.table import Table, describe
from yearclass.methods.registry import METHODS, model_class
from yearclass.study.checking import StudyData
from yearclass.study.loading import Study


def _shape(table: Table, unit: str) -> str:
    parts = [f"years {describe(table.years)}"] if table.years else []
    parts += [f"ages {describe(table.ages)}{'+' * bool(table.plus_group)}"] if table.ages else []
    known = table.values[~np.isnan(table.values)]
    if len(known):
        ends = dict.fromkeys(
            f"{end:,.0f}" if 1e3 <= abs(end) < 1e12 else f"{end:.4g}" for end in (known.min(), known.max())
        )
        parts.append(f"{' to '.join(ends)} {unit}".rstrip())
    counts = {"missing": table.values.size - len(known), "zero": int((known == 0).sum()) * (len(known) > 1)}
    parts += [f"{count} {what}" for what, count in counts.items() if count]
    parts += [] if table.timing is None else [f"timing {table.timing:.3g}"]
    return ", ".join(parts + ["SIMULATED"] * table.simulated)


def overview(study: Study, paper_tables: Mapping[str, Table] | None = None) -> Iterator[str]:
    """Line by line, so that what was read is shown even if an analysis then fails its check."""
    data = StudyData(study, paper_tables)
    yield "Data"
    for name, tables in data.tables.items():
        for table, source in zip(tables, data.origins[name], strict=True):
            origin = ", ".join(filter(None, [source.file, table.name * (len(tables) > 1)]))
            yield f"  {name}{f' ({origin})' * bool(origin)}: {_shape(table, data.unit(name))}"
    yield from (f"  Note: {note}" for note in data.notes)
    yield from (f"  Warning: {warning}" for warning in data.warnings)
    prepared = data.prepare()
    yield "\nAnalyses"
    for name, planned in study.analyses.items():
        parent = f" from {planned.parent}" * bool(planned.parent)
        yield f"  {name}: {planned.method}{parent}, {planned.replicates:,} replicates"
        if not prepared[name].withheld:
            said = prepared[name].model
            yield from (f"    Warning: {warning}" for warning in dict.fromkeys([*said.alerts, *said.warnings]))
    used = {planned.method for planned in study.analyses.values()}
    fits = study.fits
    yield from ["\nOther methods"] * (len(used) < len(METHODS))
    for method in (method for method in METHODS if method not in used):
        model = model_class(method)
        chained = bool(model.takes_stock and fits)
        have = {*study.keys.data, *study.derived, *(("numbers", "fishing_mortality", "recruits") if chained else ())}
        lacking = [" or ".join(group) for group in model.needs if have.isdisjoint(group)]
        way = f", with 'from: {fits[-1]}'" if chained else ""
        yield f"  {method}: " + (f"needs {'; '.join(lacking)}" if lacking else "these data allow it") + way
    yield f"\n{study.path.name} is valid."
