"""xls and ods workbooks, and what all three formats can hide. All numbers are made up."""

import datetime
import zipfile

import openpyxl
import pytest
import xlwt
from test_read_workbooks import ROWS, VALUES, rewrite

from yearclass.data.readers.files import read_file
from yearclass.data.readers.reading import ReadOptions
from yearclass.errors import InputError

SPACES = " ".join(
    f'xmlns:{part}="urn:oasis:names:tc:opendocument:xmlns:{part}:1.0"' for part in ("office", "table", "text", "style")
)
HIDDEN_STYLE = '<style:style style:name="unseen" style:family="table"><style:table-properties table:display="false"/>'


def xlsx(path, sheets, merged, hidden, hidden_row):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == hidden else "visible"
        for row in rows:
            sheet.append(row)
        for top, bottom, left, right in merged:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
        if hidden_row:
            sheet.row_dimensions[hidden_row + 1].hidden = True
    book.save(path)


def xls(path, sheets, merged, hidden, hidden_row):
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        sheet.visibility = int(title == hidden)
        for number, row in enumerate(rows):
            for column, value in enumerate(row):
                if value == "#DIV/0!":
                    sheet.row(number).set_cell_error(column, value)
                elif isinstance(value, datetime.date):
                    sheet.write(number, column, value, xlwt.easyxf(num_format_str="YYYY-MM-DD"))
                else:
                    sheet.write(number, column, xlwt.Formula(value[1:]) if str(value)[0] == "=" else value)
        for bounds in merged:
            sheet.merge(*bounds)
        if hidden_row:
            sheet.row(hidden_row).hidden = True
    book.save(path)


def ods_cell(value, spans):
    if value is None:
        return "<table:table-cell/>"
    if str(value)[0] == "=":
        return f'<table:table-cell table:formula="of:{value}"/>'
    kind = f'"float" office:value="{value}"'
    if isinstance(value, datetime.date):
        kind = f'"date" office:date-value="{value}"'
    elif isinstance(value, str):
        kind = '"string"' + ' table:formula="of:=1/0" office:string-value=""' * (value == "#DIV/0!")
    return f"<table:table-cell office:value-type={kind} {spans}><text:p>{value}</text:p></table:table-cell>"


def ods(path, sheets, merged, hidden, hidden_row):
    spans = {
        (top, left): f'table:number-rows-spanned="{end - top + 1}" table:number-columns-spanned="{right - left + 1}"'
        for top, end, left, right in merged
    }
    body = ""
    for title, rows in sheets.items():
        body += f'<table:table table:name="{title}" table:style-name="{"unseen" if title == hidden else "seen"}">'
        for number, row in enumerate(rows):
            body += f'<table:table-row table:visibility="{"collapse" if number == hidden_row else "visible"}">'
            body += "".join(ods_cell(value, spans.get((number, column), "")) for column, value in enumerate(row))
            body += '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
        body += '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
        body += "</table:table>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {SPACES}><office:automatic-styles>{HIDDEN_STYLE}</style:style>"
            f"</office:automatic-styles><office:body><office:spreadsheet>{body}</office:spreadsheet></office:body>"
            "</office:document-content>",
        )


@pytest.fixture(params=[xlsx, xls, ods])
def book(request, tmp_path):
    def save(merged=(), hidden=None, hidden_row=None, **sheets):
        path = tmp_path / f"book.{request.param.__name__}"
        request.param(path, sheets, merged, hidden, hidden_row)
        return path

    return save


def test_a_table_anywhere_under_a_merged_title(book):
    path = book([(1, 1, 1, 3)], catch=[[], [None, "Catch at age"], *([None, *row] for row in ROWS)])
    (table,) = read_file(path).tables
    assert (table.years, table.ages, table.values.tolist(), table.plus_group) == ((1990, 1991), (1, 2), VALUES, True)


@pytest.mark.parametrize(
    ("cell", "cause"), [("#DIV/0!", "the spreadsheet error #DIV/0!"), (datetime.date(2020, 5, 1), "the date or time")]
)
def test_cell_refused(book, cell, cause):
    with pytest.raises(InputError, match=f"sheet 'catch', cell C3: {cause}"):
        read_file(book(catch=[*ROWS[:2], [1991, 30, cell]]))


def test_a_formula_that_was_never_calculated(book):
    path = book(catch=[*ROWS[:2], [1991, 30, "=12+18"]])
    if path.suffix == ".xls":
        assert "row 3: a formula gives no value or was never calculated" in read_file(path).notes[0]
    else:
        with pytest.raises(InputError, match="cell C3: a formula with no stored result"):
            read_file(path)


def test_a_stored_zero_counts_only_once_it_is_calculated(tmp_path):
    xlsx(path := tmp_path / "book.xlsx", {"catch": [*ROWS[:2], [1991, 30, "=12+18"]]}, (), None, None)
    with pytest.raises(InputError, match="cell C3: a formula with no stored result"):
        read_file(rewrite(path, b"<v />", b"<v>0</v>"))
    reading = read_file(rewrite(path, b'fullCalcOnLoad="1"', b'calcMode="manual"'))
    assert reading.tables[0].values[1, 1] == 0
    assert "formulas may be out of date" in reading.notes[0]


@pytest.mark.parametrize(
    ("bounds", "rows", "place"),
    [((2, 2, 1, 2), [ROWS[1], [1991, 10]], "B3"), ((1, 2, 2, 2), [ROWS[1], [1991, 30]], "C2")],
)
def test_merged_values_are_refused(book, bounds, rows, place):
    with pytest.raises(InputError, match=f"cell C3: a cell that is merged with cell {place}"):
        read_file(book([bounds], catch=[ROWS[0], *rows]))


def test_merged_labels_hold_for_their_rows(book):
    rows = [["year", "age", "n"], [1990, 1, 3.846], [None, 2, 20], [1991, 1, 30], [None, 2, 40]]
    assert read_file(book([(1, 2, 0, 0), (3, 4, 0, 0)], catch=rows)).tables[0].values.tolist() == VALUES


def test_what_is_hidden_is_told(book):
    assert read_file(book(hidden="old", old=ROWS)).notes[0].endswith("sheet 'old': is a hidden sheet.")
    path = book(hidden="old", old=[["year", "t"], [1990, 7]], new=ROWS)
    assert read_file(path).tables[0].values.tolist() == VALUES
    assert read_file(path).notes[0].endswith("sheet 'old': is hidden, and was ignored.")
    assert read_file(path, ReadOptions(sheet="old")).tables[0].values == 7
    assert "row 3: what is hidden here was read" in read_file(book(hidden_row=2, catch=ROWS)).notes[0]


def test_cut_short(book):
    path = book(catch=ROWS)
    path.write_bytes(path.read_bytes()[:700])
    with pytest.raises(InputError, match="damaged"):
        read_file(path)


def test_repeated_cells_count_towards_the_limit(tmp_path):
    ods(path := tmp_path / "book.ods", {"catch": ROWS}, (), None, None)
    with pytest.raises(InputError, match="larger than the limit"):
        read_file(rewrite(path, b'table:visibility="visible"', b'table:number-rows-repeated="900000"'))
