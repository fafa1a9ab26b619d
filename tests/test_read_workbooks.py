"""xlsx workbooks. All numbers are made up."""

import datetime
import zipfile

import openpyxl
import pytest

from yearclass.data.readers.files import read_file, read_matrix
from yearclass.data.readers.reading import ReadOptions
from yearclass.errors import InputError
from yearclass.limits import MAX_FILE_BYTES

ROWS = [["Year", 1, "2+"], [1990, 3.846, 20], [1991, 30, 40]]
VALUES = [[3.846, 20], [30, 40]]
NOTES = [["Made up for a test"], ["Year", 2024], ["Version", 2]]


@pytest.fixture
def book(tmp_path):
    def save(**sheets):
        workbook = openpyxl.Workbook()  # its first sheet stays empty
        for title, rows in sheets.items():
            sheet = workbook.create_sheet(title)
            for row in rows:
                sheet.append(row)
        workbook.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in members.values())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content.replace(old, new))
    return path


@pytest.mark.parametrize(
    "rows",
    [
        ROWS,
        [["Catch", datetime.date(2020, 1, 1)], [], *([None, *row] for row in ROWS), [None, "Total", "=SUM(C4:C5)"]],
        [["Age", 1990, 1991], [1, 3.846, "30,0"], ["2+", " 20", 40]],
    ],
)
def test_sheet(book, rows):
    (table,) = read_file(book(catch=rows)).tables
    assert (table.name, table.source, table.years, table.ages) == ("book", "book.xlsx", (1990, 1991), (1, 2))
    assert (table.values.tolist(), table.plus_group) == (VALUES, True)


def test_stored_numbers_ignore_the_decimal_setting(book):
    assert read_file(book(catch=ROWS), ReadOptions(decimal=",")).tables[0].values.tolist() == VALUES


def test_choice_of_sheet(book):
    reading = read_file(book(about=NOTES, catch=ROWS))
    assert reading.tables[0].values.tolist() == VALUES
    assert reading.notes == ("book.xlsx, sheet 'about': holds no table, and was ignored.",)
    path = book(catch=ROWS, Total=[["year", "t"], [1990, 7]])
    assert read_file(path, ReadOptions(sheet="total")).tables[0].values.tolist() == [[7]]
    for sheet, message in {None: 'sheet: "catch" or sheet: "Total"', "x": "no sheet 'x'", "Sheet": "empty"}.items():
        with pytest.raises(InputError, match=message):
            read_file(path, ReadOptions(sheet=sheet))


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("=1+1", "a formula with no stored result"),
        (datetime.date(2020, 5, 1), "the date or time 2020-05-01"),
        ("#DIV/0!", "the spreadsheet error #DIV/0!"),
        (True, "'True' is not a number"),
        ("3.846", "'3.846' is ambiguous"),
    ],
)
def test_cell_refused(book, cell, cause):
    with pytest.raises(InputError, match=f"^book.xlsx, sheet 'catch', cell C3: {cause}"):
        read_file(book(catch=[*ROWS[:2], [1991, 30, cell]]))


def test_header_formula_without_a_result(book):
    with pytest.raises(InputError, match="cell D1: a formula"):
        read_file(book(catch=[["age", 1990, 1991, "=C1+1"], [1, 7, 8, 9]]))


def test_stored_result_of_a_formula(book):
    path = rewrite(book(catch=[*ROWS[:2], [1991, 30, "=2*20"]]), b"<v />", b"<v>40</v>")
    assert read_file(path).tables[0].values.tolist() == VALUES


def test_wrong_declared_size(book):
    assert read_file(rewrite(book(catch=ROWS), b"A1:C3", b"A1:B2")).tables[0].values.tolist() == VALUES


@pytest.mark.parametrize(("size", "message"), [(1, "damaged"), (MAX_FILE_BYTES, "unpacks to more")])
def test_damaged_or_inflated(book, size, message):
    with pytest.raises(InputError, match=f"^book.xlsx: .*{message}"):
        read_file(rewrite(book(catch=ROWS), b"<v>40</v>", b"<" * size))


def test_matrix(book):
    assert read_matrix(book(v=[[None, 1, 2], [1, 4, -1], [2, -1, 9]])).values.tolist() == [[4, -1], [-1, 9]]
