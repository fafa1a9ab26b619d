"""The tables that a paper's study takes its data from."""

from yearclass.data.table import Table
from yearclass.papers.printed import Printed, transcribe
from yearclass.papers.registry import paper_module
from yearclass.study.loading import Study


def paper_tables(study: Study, printed: Printed | None = None) -> dict[str, Table]:
    """Empty for a study that is no paper's. The printed tables are transcribed, unless they are given."""
    if not study.keys.paper:
        return {}
    return dict(paper_module(study.keys.paper, "inputs").tables(printed or transcribe(study.printed)))
