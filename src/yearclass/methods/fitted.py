"""Running any method: its fit in a form that can be stored, and blocks of replicates from that."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from yearclass.data.dataset import Dataset
from yearclass.data.table import Array, Table
from yearclass.methods.base import Model, Rows
from yearclass.methods.registry import model_class
from yearclass.methods.stock import Stock, StockFacts, StockReader
from yearclass.options import Strict
from yearclass.resampling.quantities import RECORD, Label, pack
from yearclass.resampling.streams import BLOCK_SIZE, block_stream

FORMAT = 1


@dataclass(frozen=True)
class Fitted:
    """A point estimate. The first `varying` of its numbers are those that replicates have too."""

    method: str
    labels: list[Label]
    values: Array
    varying: int
    state: Array
    facts: StockFacts | None
    warnings: list[str]
    notes: list[str]
    relative: bool
    simulated: bool

    @cached_property
    def _reader(self) -> StockReader:
        assert self.facts is not None
        return StockReader(self.facts, self.labels[: self.varying])

    def stock(self, values: Array | None = None) -> Stock:
        """Of the point estimate, or of replicates' values."""
        return self._reader(self.values[None, : self.varying] if values is None else values)

    def to_json(self) -> dict[str, Any]:
        facts = asdict(self.facts) if self.facts else None
        for table in facts["biology"].values() if facts else ():
            table["values"] = _listed(table["values"])
        content = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return {
            "format": FORMAT,
            **content,
            "values": _listed(self.values),
            "state": _listed(self.state),
            "facts": facts,
        }

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> "Fitted":
        fields = {name: content[name] for name in cls.__dataclass_fields__}
        if facts := fields["facts"]:
            biology = {
                role: replace(Table(**_tupled(table)), values=np.array(table["values"], float))
                for role, table in facts["biology"].items()
            }
            fields["facts"] = replace(StockFacts(**_tupled(facts)), biology=biology)
        fields |= {name: np.array(fields[name], float) for name in ("values", "state")}
        fields["labels"] = [Label(*label) for label in fields["labels"]]
        return cls(**fields)


def _listed(values: Array) -> Any:
    return np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist()


def _tupled(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()}


class Analysis:
    """A method with its settings and data, and the fit that it takes its stock from, if any."""

    def __init__(self, method: str, settings: Strict, data: Dataset, parent: Fitted | None = None) -> None:
        self.method, self.parent = method, parent
        self.model: Model = model_class(method)(settings, data, parent.stock() if parent else None)

    def fit(self) -> tuple[Fitted, dict[str, Rows]]:
        """The estimate, and its diagnostic tables."""
        model, parent = self.model, self.parent
        fit = model.fit()
        quantities = [*fit.quantities, *fit.fixed]
        labels = [label for quantity in quantities for label in quantity.labels()]
        values = pack(quantities)[0]
        fitted = Fitted(
            self.method,
            labels,
            np.where(np.isfinite(values), values, np.nan),
            pack(fit.quantities).shape[1],
            fit.state,
            fit.stock,
            _distinct(model.warnings),
            _distinct(model.notes),
            fit.relative,
            model.data.simulated or bool(parent and parent.simulated),
        )
        if parent and parent.warnings:
            inherited = f"This rests on the {parent.method} fit under 'from', whose warnings apply here too."
            fitted = replace(fitted, warnings=[*fitted.warnings, inherited])
        return fitted, {name: rows for name, rows in fit.tables.items() if rows}

    def block(self, fitted: Fitted, seed: int, name: str, number: int, inherited: Array | None) -> Array:
        """One block of replicates. `inherited` is the same block of the parent, if that has replicates."""
        stock, sound = None, np.ones(BLOCK_SIZE, bool)
        if self.parent:
            values = np.tile(self.parent.values[: self.parent.varying], (BLOCK_SIZE, 1))
            if inherited is not None:
                # A failed replicate stays failed here. The point estimate stands in only to keep the arithmetic finite.
                sound = inherited[:, RECORD.index("converged")] == 1
                values[sound] = inherited[sound, len(RECORD) :]
            stock = self.parent.stock(values)
        draws = self.model.replicate(fitted.state, block_stream(seed, name, number), BLOCK_SIZE, stock)
        return replace(draws, converged=sound & draws.converged).block()


def _distinct(messages: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(messages))
