"""The tables that a paper's study takes its data from."""

from pathlib import Path

from yearclass.data.table import Table
from yearclass.papers.printed import Layout, Printed, transcribe
from yearclass.papers.registry import paper_module
from yearclass.study.document import Document
from yearclass.study.loading import Study


def table_names(folder: Path) -> list[str]:
    """Of the printed tables that hold numbers, without transcribing them."""
    document = Document.read(folder / "layout.yaml")
    layout = document.validate(Layout, document.content).root
    return [name for name, blocks in layout.items() if any(block.rows for block in blocks)]


def paper_tables(study: Study, printed: Printed | None = None) -> dict[str, Table]:
    """Empty for a study that is no paper's. The printed tables are transcribed, unless they are given."""
    if not study.keys.paper:
        return {}
    return dict(paper_module(study.keys.paper, "inputs").tables(printed or transcribe(study.printed)))
