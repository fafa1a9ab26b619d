"""The papers by the names that study files use. Each has the modules `inputs`, `comparison` and `display`."""

from importlib import import_module
from types import ModuleType

PAPERS = ("mahe-darby", "zuleta-moreno", "rikhter", "vazquez-cervino", "de-cardenas")
VERDICTS = ("reproduced", "differs", "approximate", "needs-data")


def paper_module_name(paper: str, part: str) -> str:
    return f"yearclass.papers.{paper.replace('-', '_')}.{part}"


def paper_module(paper: str, part: str) -> ModuleType:
    return import_module(paper_module_name(paper, part))
