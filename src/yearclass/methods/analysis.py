"""Running any method: its fit, blocks of replicates from that, and what follows from all of them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from yearclass.data.dataset import Dataset
from yearclass.data.table import Array
from yearclass.errors import InputError
from yearclass.methods import plausibility
from yearclass.methods.base import Block, Fit, Model, Pilot, Rows
from yearclass.methods.fitted import Fitted
from yearclass.methods.registry import model_class
from yearclass.options import Strict
from yearclass.resampling.quantities import RECORD, Label, Quantity, pack, single
from yearclass.resampling.streams import BLOCK_SIZE, block_stream, pilot_count
from yearclass.resampling.summaries import first_replicates

PARENT = "from"
WITHOUT_THE_FITS_ERROR = (
    "The fit under 'from' has no replicates, so the intervals and risks here leave out its error. Give it 'replicates'."
)
_CONVERGED = RECORD.index("converged")


@dataclass(frozen=True)
class Streams:
    """Where an analysis's replicates come from."""

    seed: int
    name: str
    replicates: int
    # For PARENT and each link that has replicates: gives the block of that analysis that goes with a block of this.
    earlier: Mapping[str, Callable[[int], Array]] = field(default_factory=dict)


class Analysis:
    """A method with its settings and data, the fit that it takes its stock from, and those of its links."""

    def __init__(
        self,
        method: str,
        settings: Strict,
        data: Dataset,
        parent: Fitted | None = None,
        linked: Mapping[str, Fitted] | None = None,
    ) -> None:
        self.method, self.settings, self.data, self.parent = method, settings, data, parent
        self.linked = dict(linked or {})
        self.earlier = [*filter(None, [parent]), *self.linked.values()]
        for key, fitted in self.linked.items():
            if fitted.relative != bool(parent and parent.relative) and not (
                fitted.withheld or (parent and parent.withheld)
            ):
                raise InputError(f"'{key}': one of the two analyses is on a survey's scale and the other is not.")
        self.withheld = not all(fitted.converged for fitted in self.earlier)
        if not self.withheld:
            self.model.linked = {key: fitted.sample() for key, fitted in self.linked.items()}

    @cached_property
    def model(self) -> Model:
        return model_class(self.method)(self.settings, self.data, self.parent.stock() if self.parent else None)

    def fit(self, streams: Streams | None = None) -> tuple[Fitted, dict[str, Rows]]:
        """The estimate, and its diagnostic tables. The streams matter if it `pilots`, or inherits no replicates."""
        simulated = self.data.simulated or any(fitted.simulated for fitted in self.earlier)
        if self.withheld:
            alert = "There are no results here, as the fit that they would rest on did not converge. Mend that first."
            labels, values = _laid_out([single("converged", 0)])
            empty = Fitted(self.method, labels, values, 0, np.empty(0), None, [], [], False, simulated, [alert])
            return replace(empty, converged=False, withheld=True), {}
        model = self.model
        if streams and model.pilots(self.settings):
            pilot = (Pilot(*self._block(streams, number)) for number in range(pilot_count(streams.replicates)))
            model.pilot = [each for each in pilot if each.sound.any()]
        stock = self.parent and self.parent.stock()
        if streams and streams.replicates and stock and not (PARENT in streams.earlier or model.own_draws):
            model.warnings += [WITHOUT_THE_FITS_ERROR] * (not stock.facts.exact)
        fit = model.fit()
        fitted = Fitted(
            self.method,
            *_laid_out([*fit.quantities, *fit.fixed]),
            sum(quantity.values[0].size for quantity in fit.quantities),
            fit.state,
            fit.stock,
            _distinct(model.warnings),
            _distinct(model.notes),
            fit.relative,
            simulated,
            converged=fit.converged,
            cost=fit.cost,
        )
        alerts = _distinct([*plausibility.review(fitted, self.data, self.parent), *model.alerts])
        if any(earlier.alerts or earlier.warnings for earlier in self.earlier):
            rests_on = " and ".join(earlier.method for earlier in self.earlier)
            fitted.notes.append(f"This rests on the results of {rests_on}, whose warnings apply here too.")
        return replace(fitted, alerts=alerts), _declared(fit, model.tables)

    def _block(self, streams: Streams, number: int) -> tuple[Block, NDArray[np.bool_]]:
        """What a block starts from, and which of its replicates are sound in all earlier analyses."""
        given = {key: block_of(number) for key, block_of in streams.earlier.items()}
        sound = np.ones(BLOCK_SIZE, bool)
        for values in given.values():
            sound &= values[:, _CONVERGED] == 1
        stock = self.parent.stock(given.get(PARENT), BLOCK_SIZE) if self.parent else None
        linked = {key: fitted.sample(given.get(key), BLOCK_SIZE) for key, fitted in self.linked.items()}
        rng = block_stream(streams.seed, streams.name, number)
        return Block(number * BLOCK_SIZE, BLOCK_SIZE, rng, stock, linked), sound

    def block(self, fitted: Fitted, streams: Streams, number: int) -> Array:
        """One block of replicates."""
        if fitted.withheld:
            return np.zeros((BLOCK_SIZE, len(RECORD)))
        block, sound = self._block(streams, number)
        draws = self.model.replicate(fitted.state, block)
        return replace(draws, converged=sound & draws.converged).block()

    def conclude(self, fitted: Fitted, blocks: Iterable[Array], replicates: int) -> tuple[Fitted, dict[str, Rows]]:
        """The fit with what follows from all its replicates together. Most methods add nothing."""
        if fitted.withheld or not self.model.concluded_tables:
            return fitted, {}
        model, start = self.model, len(RECORD) + fitted.varying
        extras = (block[block[:, _CONVERGED] == 1, start:] for block in first_replicates(blocks, replicates))
        found = model.conclude(fitted.state, extras)
        labels, values = _laid_out(found.fixed)
        said = {kind: _distinct([*getattr(fitted, kind), *getattr(model, kind)]) for kind in ("alerts", "warnings")}
        concluded = replace(
            fitted,
            labels=[*fitted.labels, *labels],
            values=np.append(fitted.values, values),
            alerts=said["alerts"],
            warnings=said["warnings"],
            notes=_distinct([*fitted.notes, *model.notes]),
        )
        return concluded, _declared(found, model.concluded_tables)


def _laid_out(quantities: Sequence[Quantity]) -> tuple[list[Label], Array]:
    values = pack(quantities)[0] if quantities else np.empty(0)
    labels = [label for quantity in quantities for label in quantity.labels()]
    return labels, np.where(np.isfinite(values), values, np.nan)


def _declared(fit: Fit, names: Sequence[str]) -> dict[str, Rows]:
    assert set(fit.tables) <= set(names), f"tables that the method does not declare: {set(fit.tables) - set(names)}"
    return {name: rows for name, rows in fit.tables.items() if rows}


def _distinct(messages: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(messages))
