"""What to ask of a cluster for a job of replicates, from the cost that its fit states."""

import math
from pathlib import Path

from yearclass import tidy
from yearclass.methods.base import Cost

PROCESS_MEGABYTES = 500  # Python with its libraries, and the two Snakemakes that start it on a node
LEAST_MEGABYTES = 1000
START_MINUTES = 15
LEAST_MINUTES_A_BLOCK = 2
# A cost is only an estimate, and a node can be slower than the machine that it was measured on.
MEMORY_MARGIN, TIME_MARGIN = 1.5, 4


def _cost(fit: Path) -> Cost:
    """The default in a dry run, which has no fit yet."""
    try:
        return Cost(*tidy.read_json(fit).get("cost", ()))
    except (OSError, ValueError):
        return Cost()


def megabytes(fit: Path) -> int:
    return max(LEAST_MEGABYTES, math.ceil(PROCESS_MEGABYTES + MEMORY_MARGIN * _cost(fit).megabytes))


def minutes(fit: Path, blocks: int) -> int:
    return START_MINUTES + math.ceil(blocks * max(LEAST_MINUTES_A_BLOCK, TIME_MARGIN * _cost(fit).seconds / 60))
