"""The papers by the names that study files use.

Each has the modules `inputs`, `comparison` (its ledger rows and claims), `tables` and `display` (its figures).
"""

from importlib import import_module
from types import ModuleType

PAPERS = ("mahe-darby", "zuleta-moreno", "rikhter", "vazquez-cervino", "de-cardenas")
# What each paper writes: figures/NAME.png and .pdf, and tables/NAME.csv.
FIGURES = {
    "mahe-darby": ("figure-1", "figure-2"),
    "zuleta-moreno": ("section-6",),
    "rikhter": ("table-4",),
    "vazquez-cervino": ("figure-1", "table-3", "figure-1-fitted"),
    "de-cardenas": (
        "figure-9-prose",
        *(f"figure-{number}" for number in (1, 2, 3, 4, 5, 6, 7, 9)),
        "annex-figure-1",
        "sensitivity",
    ),
}
TABLES = {
    "mahe-darby": ("table-1", "figure-2c"),
    "zuleta-moreno": ("table-1", "section-6", "section-5", "penalties"),
    "rikhter": tuple(f"table-{number}" for number in range(1, 8)),
    "vazquez-cervino": ("table-1", "table-2", "table-3", "table-4", "table-4-fitted"),
    "de-cardenas": ("table-1", "sensitivity"),
}


def paper_module_name(paper: str, part: str) -> str:
    return f"yearclass.papers.{paper.replace('-', '_')}.{part}"


def paper_module(paper: str, part: str) -> ModuleType:
    return import_module(paper_module_name(paper, part))
