from pathlib import Path

import pandas as pd
import pytest
from hypothesis import settings
from support import table

from yearclass.study.discovery import Discovery

settings.register_profile("quick", max_examples=40, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared():
    """Real stocks and other programs' answers. They are other people's files, so they stay outside the project."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("../shared/data is absent")
    return folder


@pytest.fixture
def discover(tmp_path):
    """Write these files, each a text or a workbook's sheets, and find their roles."""

    def write_and_search(files, within=""):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            if isinstance(text, dict):
                with pd.ExcelWriter(tmp_path / name) as book:
                    for title, values in text.items():
                        table(values).to_excel(book, sheet_name=title)
            else:
                (tmp_path / name).write_text(text, encoding="utf-8")
        return Discovery(tmp_path / within)

    return write_and_search
