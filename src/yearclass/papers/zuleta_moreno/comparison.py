"""Section 6's runs, and what section 7 concludes from them."""

from dataclasses import replace

import numpy as np

from yearclass.papers.ledger import Entry, Ledger
from yearclass.papers.printed import Printed
from yearclass.papers.zuleta_moreno.runs import FIRST, HELD_ROUNDING, LOWER_M, RUNS, SECOND, Run
from yearclass.results import StudyResults

AT_POINT, CONVERGED = "at the published parameters", "converged fit"
Entries = dict[tuple[str, str], Entry]  # by quantity, and AT_POINT or CONVERGED


def compare(ledger: Ledger, study: StudyResults, printed: Printed) -> None:
    runs = {name: Run(study, ledger.prose, name) for name in RUNS}
    first, second = runs[FIRST], runs[SECOND]
    excess = [run.objective_at(run.f.value) / run.converged.objective - 1 for run in (first, second)]
    stopped = (
        "The published fits stop short of the minimum, as the paper's loose search tolerance allows: one age "
        f"composition barely identifies F. At the published F the sum of squares is {excess[0]:.0%} above its minimum "
        f"in the first run, and {excess[1]:.0%} in the second."
    )
    rows = {name: _rows(ledger, name, run, stopped) for name, run in runs.items()}
    _best_fit(ledger, first, second, rows[FIRST], rows[SECOND])
    f, recruits = (rows[FIRST][quantity, CONVERGED] for quantity in ("f", "recruitment"))
    ledger.claim(
        "The published parameters of that fit give 1.4 million recruits.", rows[FIRST]["recruitment", AT_POINT]
    )
    ledger.claim(
        "F is 0.85 in that fit.",
        f,
        summary=f"The minimum is at F = {f.ours}, with {recruits.ours} million recruits. At F = {f.theirs} the sum of "
        f"squares is {excess[0]:.0%} higher, so the data hardly tell the two apart.",
    )
    _best_m(ledger, first, [runs[name] for name in LOWER_M])
    _dome(ledger, first)


def _rows(ledger: Ledger, name: str, run: Run, stopped: str) -> Entries:
    at_point, entries = run.results(run.published), Entries()
    fitted = run.at(run.converged.parameters) | {"ssq": run.converged.objective}
    flat, turned = (found.parameters[1] for found in list(run.controls.values())[1:3])
    held = f"The penalties fix a, not the data: flat catches give {flat:.2f}, and reversed ones {turned:.2f}."
    inferred = f"This run's t_c is not printed; it is refitted at {run.curve.settings.half_selection_age or np.nan:g}."
    rounded = f"The tolerance includes the rounding of F and a, and {HELD_ROUNDING} in each of b and M."
    for quantity in (each for each in ("ssq", "recruitment", "f", "a") if f"{name}-{each}" in ledger.prose):
        published, values = ledger[f"{name}-{quantity}"], at_point[quantity]
        if quantity in ("ssq", "recruitment") and name in LOWER_M:
            note = "The text gives this run's F and a only roughly."
            entries[quantity, AT_POINT] = ledger.approximate(published.qualified(AT_POINT), values[0], note)
        elif quantity in ("ssq", "recruitment"):
            # Rounding moves a sum of squares unevenly, so only its reach towards the published value counts.
            reach = float((np.sign(published.value - values[0]) * (values - values[0])).max())
            cause = "The cause is not known; tau and Delta are not printed."
            entries[quantity, AT_POINT] = ledger.compare(
                published.qualified(AT_POINT), values[0], reach, rounded, cause
            )
        published, note = published.qualified(CONVERGED), held * (quantity == "a")
        if name in LOWER_M:
            note = note or "F, and recruitment with it, is barely identified." * (quantity != "ssq")
            entry = ledger.approximate(published, fitted[quantity], f"{inferred} {note}".strip())
        else:
            entry = ledger.compare(published, fitted[quantity], note=note, cause=stopped)
        entries[quantity, CONVERGED] = entry
    return entries


def _best_fit(ledger: Ledger, first: Run, second: Run, rows: Entries, other_rows: Entries) -> None:
    scan = first.analysis.table("b0_scan")
    best = float(scan["b0"].to_numpy()[scan["objective"].argmin()])
    edge = "This is the upper end of the range that the paper allows." * bool(best == scan["b0"].max())
    b0 = ledger.compare(ledger["best-b0"], best, note=edge)
    better = min(first, second, key=lambda run: run.converged.objective)
    age = ledger.compare(ledger["best-tc"], better.curve.settings.half_selection_age or np.nan)
    ssq, other = rows["ssq", AT_POINT], other_rows["ssq", AT_POINT]
    ledger.claim(
        "The model fits one season's catch at age closely, and best with half selection at age 10 and b = 1.6.",
        *(ssq, rows["ssq", CONVERGED], other, age, b0),
        summary=f"The published parameters give sums of squares of {ssq.ours} at age 10 and {other.ours} at 10.5 "
        f"(published: {ssq.theirs} and {other.theirs}). Refitted, age {age.ours} and b = {best:g} do best.",
    )


def _best_m(ledger: Ledger, first: Run, lower: list[Run]) -> None:
    """The three values of M are compared at one t_c, that of the runs at lower M; and again at the first run's."""
    mortalities, fits = [run.curve.prior_m for run in (first, *lower)], []
    for run in (lower[0], first):
        objectives = [replace(run.curve, prior_m=m).best_fit(run.shares).objective for m in mortalities]
        fits.append((run.curve.settings.half_selection_age, objectives, mortalities[int(np.argmin(objectives))]))
    (age, objectives, best), (first_age, _, first_best) = fits
    listed = ", ".join(f"{value:.5f} at M = {m:g}" for m, value in zip(mortalities, objectives, strict=True))
    note = (
        f"Refitted at t_c = {age}, which is inferred from the published a and b, the sums of squares are {listed}. "
        f"At t_c = {first_age:g}, M = {first_best:g} fits best."
    )
    ledger.claim("M is near 0.15.", ledger.approximate(ledger["best-m"], best, note), summary=note)


def _dome(ledger: Ledger, run: Run) -> None:
    _, flat, turned, free = (run.peak_age(found.parameters) for found in run.controls.values())
    note = (
        f"The penalties fix this age: flat catches give {flat:g}, and reversed ones {turned:g}. With only M "
        f"penalised, the catches themselves give {free:g}."
    )
    peak = ledger.compare(ledger["peak-age"], run.peak_age(run.converged.parameters), note=note)
    falling = (run.curve.ages >= run.curve.ages[run.shares.argmax()]) & (run.shares > 0)
    slope = -np.polyfit(run.curve.ages[falling], np.log(run.shares[falling]), 1)[0]
    plain = ledger.compare(ledger["catch-curve"], slope, note="The slope of log catch, from the commonest age on.")
    ledger.claim(
        "Selection is not full at the older ages, so a plain catch curve overstates M.",
        *(peak, plain),
        summary=f"A plain catch curve gives M = {plain.ours}. Selection peaks at age {peak.ours}. {note}",
    )
