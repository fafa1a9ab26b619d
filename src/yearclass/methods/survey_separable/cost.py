"""The memory and time of a block of refits, from the sizes of the arrays and products that it needs.

Both are meant to err high. benchmarks/solver.py sets the time beside the measured one.
"""

from yearclass.methods.base import Cost
from yearclass.methods.survey_separable.design import Design
from yearclass.resampling import solver
from yearclass.resampling.streams import BLOCK_SIZE

JACOBIAN_CELLS_AT_ONCE = 2_000_000
OPERATIONS_A_SECOND = 1e10


def block_cost(design: Design, searched: int) -> Cost:
    """For a search over this many parameters. Each job first sets the design up again."""
    observed, years, classes = design.observed, design.year_count, design.class_count
    cells, products, cohorts = len(observed.row), years * classes, len(design.cohorts)
    at_once = min(solver.batch_size(searched), 3 * BLOCK_SIZE)  # retries come three to a replicate
    drawn = BLOCK_SIZE * (4 * cells + 10 * len(observed.years) * len(observed.ages))
    held = cells * (2.5 * products + 3 * design.linear_count) + 12 * products**2 + max(drawn, 4 * cells * design.count)
    held += at_once * (8 * searched**2 + len(design.summed) * (products + 4 * cohorts + 3 * searched))

    setting_up = cells * (8 * products**2 + 30 * design.count**2)
    step = 1e5 + searched**3 + 100 * searched**2 + 10 * products**2
    step += 2 * len(design.summed) * (searched**2 + cohorts * years * (classes + 3))
    if design.log1p:
        held += 4 * min(JACOBIAN_CELLS_AT_ONCE, at_once * cells * searched)
        step += cells * (2 * searched**2 + 100 * searched + 4 * products)
    # With retries. SURBA's unbounded surface is flatter, and J'J alone ends slowly.
    steps = 120 if not design.structure.bounded else 40 if design.log1p else 25
    return Cost(8e-6 * held, (setting_up + BLOCK_SIZE * steps * step) / OPERATIONS_A_SECOND)
