"""A point estimate in the form that is stored as fit.json."""

from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from yearclass.data.table import Array, Table
from yearclass.errors import InputError
from yearclass.methods.base import Cost
from yearclass.methods.stock import Stock, StockFacts
from yearclass.resampling.quantities import RECORD, Label
from yearclass.resampling.sample import Place, Sample

FORMAT = 2


@dataclass(frozen=True)
class Fitted:
    """The first `varying` of its numbers are those that replicates have too."""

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
    alerts: list[str] = field(default_factory=list)
    converged: bool = True
    withheld: bool = False  # it has no numbers, as what it starts from did not converge
    cost: Cost = field(default_factory=Cost)

    @cached_property
    def _columns(self) -> dict[Place, int]:
        return {label[:4]: column for column, label in enumerate(self.labels)}

    @cached_property
    def _years(self) -> tuple[int, ...]:
        return self.sample().years("n")

    def sample(self, block: Array | None = None, size: int = 1) -> Sample:
        """Of a block of replicates, or else the point estimate `size` times."""
        values = np.tile(self.values, (size if block is None else len(block), 1))
        if block is not None:
            # A failed replicate stays failed downstream. The point estimate only keeps its arithmetic finite.
            sound = block[:, RECORD.index("converged")] == 1
            values[sound, : self.varying] = block[sound, len(RECORD) : len(RECORD) + self.varying]
        return Sample(self._columns, values)

    def stock(self, block: Array | None = None, size: int = 1) -> Stock:
        assert self.facts is not None
        return Stock.of(self.facts, self.sample(block, size), self._years)

    def to_json(self) -> dict[str, Any]:
        facts = asdict(self.facts) if self.facts else None
        if facts and facts["members"]:
            facts["members"]["values"] = _listed(facts["members"]["values"])
        content = {name: getattr(self, name) for name in self.__dataclass_fields__}
        arrays = {"values": _listed(self.values), "state": _listed(self.state)}
        return {"format": FORMAT, **content, **arrays, "facts": facts}

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> "Fitted":
        """Format 1 lacks the fields that have defaults, and has pooled weights in place of a plus group's members."""
        if content["format"] > FORMAT:
            raise InputError(f"fit.json has format {content['format']}, which needs a newer yearclass.")
        fields = {name: content[name] for name in cls.__dataclass_fields__ if name in content}
        if facts := fields["facts"]:
            facts = {name: value for name, value in facts.items() if name != "biology"}
            if table := facts.get("members"):
                facts["members"] = replace(Table(**_tupled(table)), values=np.array(table["values"], float))
            fields["facts"] = StockFacts(**_tupled(facts))
        fields |= {name: np.array(fields[name], float) for name in ("values", "state")}
        fields["labels"] = [Label(*label) for label in fields["labels"]]
        fields["cost"] = Cost(*fields.get("cost", ()))
        return cls(**fields)


def _listed(values: Array) -> Any:
    return np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist()


def _tupled(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()}
