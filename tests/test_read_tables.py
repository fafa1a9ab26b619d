"""Delimited text: every layout, as people save it, and what is refused. All numbers are made up."""

import codecs
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from yearclass.data.readers.files import read_file, read_matrix
from yearclass.data.readers.reading import ReadOptions
from yearclass.errors import InputError
from yearclass.limits import MAX_FILE_BYTES

CLEAN = "year,age1,age2,age3\n1990,1234.5,20,0.25\n1991,40,50,6\n"
ROWS = CLEAN.partition("\n")[2]
VALUES = [[1234.5, 20, 0.25], [40, 50, 6]]
LONG = [(year, age, VALUES[year - 1990][age - 1]) for year in (1991, 1990) for age in (2, 1, 3)]


def long(header, form):
    return header + "\n" + "".join(form.format(*cell, row=row) + "\n" for row, cell in enumerate(LONG, 1))


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("folder") / "x.csv"

    def write_and_read(content, reader=read_file, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return reader(path, ReadOptions(**options))

    return write_and_read


SAME = {
    "clean": CLEAN,
    "bare ages": "Year,1,2,3\n" + ROWS,
    "spaced ages": "YEAR ,Age 1 ,AGE 2, age_3\n" + ROWS,
    "mangled ages": "X,X1,X2,X3\n" + ROWS,
    "units in headers": "Year,Age 1 (t),Age 2 (t),Age 3 (t)\n" + ROWS,
    "empty corner": ",1,2,3\n" + ROWS,
    "corner names the header": "Age,1,2,3\n" + ROWS,
    "corner names both": "Year/Age,1,2,3\n" + ROWS,
    "no corner": '"1" "2" "3"\n' + ROWS.replace(",", " "),
    "row names": '"","year","X1","X2","X3"\n"1",1990,1234.5,20,0.25\n"2",1991,40,50,6\n',
    "row names, no corner": '"year" "X1" "X2" "X3"\n"1" 1990 1234.5 20 0.25\n"2" 1991 40 50 6\n',
    "any order": "age3,age2,age1,year\n6,50,40,1991\n0.25,20,1234.5,1990\n",
    "ages by years": "age,1990,1991\n1,1234.5,40\n2,20,50\n3,0.25,6\n",
    "misleading corner": "Year,X1990,X1991\n1,1234.5,40\n2,20,50\n3,0.25,6\n",
    "title in the corner": "Catch (t),1990,1991\nAge 1,1234.5,40\nAge 2,20,50\nAge 3,0.25,6\n",
    "ages by years, spaces": "Age 1990 1991\nAge 1  1234.5 40\nAge 2 20 50\nAge 3 0.25 6\n",
    "long": long("Year,Age,Catch", "{},{},{}"),
    "long, row names": long('"","age","n","year"', '"{row}",{1},{2},{0}'),
    "long, total": long("year,age,n", "{},{},{}") + "1990,Total,1254.75\n1991,all,96\nTotal,,1350.75\n",
    "FLR": long("age,year,unit,season,area,iter,data", "{1},{0},unique,all,unique,1,{2}"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16, no mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Western code page": "Année;Âge 1;Âge 2;Âge 3\n1990;1\u00a0234,5;20;0,25\n1991;40;50;6\n".encode("cp1252"),
    "Japanese code page": ("年齢別の漁獲尾数です\n" + CLEAN).encode("shift_jis"),
    "old line ends": CLEAN.replace("\n", "\r") + "\x1a",
    "declared separator": "sep=|\r\n" + CLEAN.replace(",", "|"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("1234.5", '"1234,5"').replace("0.25", '"0,25"'),
    "spaces": "Catch at age\nYear  Age 1  Age 2  Age 3\n" + ROWS.replace(",", "  ") + "Data from 2001\n",
    "spaces, bare ages": "Catch at age\n1 2 3\n" + ROWS.replace(",", " "),
    "tabs and spaces": "year\t1\t2\t3\n1990 1234.5 20 0.25\n1991\t40 50\t6\n",
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "thousands spaces": CLEAN.replace("1234.5", "1 234.5"),
    "thousands apostrophes": CLEAN.replace("1234.5", "1’234.5"),
    "thousands points": "year;1;2;3\n1990;1.234,5;20;0,25\n1991;40;50;6\n",
    "exponents": CLEAN.replace("1234.5", "1.2345E+03").replace("1990", "1990.0").replace("1991", "1.991E+03"),
    "exponents as ages": "year,1E+00,2E+00,3E+00\n" + ROWS,
    "titles": 'Catch; by year, and age\n# a "comment\nYear,2024\nExported,2024-01-01\n\n' + CLEAN,
    "header as a comment": "# made up\n# " + CLEAN.replace(",", " "),
    "two header rows": "Year,Age,,\n,1,2,3\n" + ROWS,
    "two header rows, total": "Year,Catch,,,Total\n,1,2,3,\n" + ROWS,
    "group names": ",Age,,\nYear,1,2,3\n" + ROWS,
    "units row": "year,age1,age2,age3\nyr,t,t,t\n" + ROWS,
    "footnotes": CLEAN + "\nSource: nobody,2020\nMade up in spring, 2021\n* provisional\n",
    "empty rows and columns": ",,,,,\n,year,1,,2,3,\n,1990,1234.5,,20,0.25,\n,,,\n  \n,1991,40,,50,6,\n",
    "totals": "year,1,2,3,Total\n1990,1234.5,20,0.25,1254.75\n1991,40,50,6,96\nTOTAL,1274.5,70,6.25,1350.75\n",
    "comment between rows": CLEAN.replace("1991", "#1991,1,1,1\n1991"),
    "remarks": "year,1,2,3,remark\n1990,1234.5,20,0.25,poor\n1991,40,50,6\n",
}


@pytest.mark.parametrize("form", SAME)
def test_equals_the_clean_file(read, form):
    reading = read(SAME[form])
    (table,) = reading.tables
    assert (reading.kind, table.name, table.source) == ("table", "x", "x.csv")
    assert (table.years, table.ages, table.plus_group, table.simulated) == ((1990, 1991), (1, 2, 3), None, False)
    assert_array_equal(table.values, VALUES)
    assert all(note.startswith("x.csv") and note.endswith(".") for note in reading.notes)


@pytest.mark.parametrize(
    ("form", "note"),
    [
        ("totals", "line 4: the totals"),
        ("totals", "column 5: the column 'Total' was ignored"),
        ("remarks", "the column 'remark' was ignored"),
        ("footnotes", "lines 5-7: the text below"),
        ("comment between rows", "line 3: what follows #"),
        ("misleading corner", "read as ages"),
        ("Western code page", "read as cp1252"),
    ],
)
def test_says_what_it_ignored_or_assumed(read, form, note):
    assert note in " ".join(read(SAME[form]).notes)
    assert read(CLEAN).notes == ()


@pytest.mark.parametrize("oldest", ["3+", "3plus", "+gp", "Age 3+", "X3.", "3 plus", "PlusGroup", ">=3"])
def test_plus_group(read, oldest):
    for text in (f"year,1,2,{oldest}\n" + ROWS, f"age,m\n1,9\n2,8\n{oldest},7\n"):
        (table,) = read(text).tables
        assert (table.ages, table.plus_group) == ((1, 2, 3), True)


def test_missing_codes_and_gaps(read):
    reading = read("year,1,2,4,5\n1990,NA,n/a,-,0\n1992,.,,-99,−1\n")
    (table,) = reading.tables
    assert (table.years, table.ages) == ((1990, 1991, 1992), (1, 2, 3, 4, 5))
    assert list(table.cells()) == [(1990, 5, 0)]
    for note in ("age 3 is absent", "year 1991 is absent", "2 negative numbers"):
        assert note in " ".join(reading.notes)


@pytest.mark.parametrize(
    ("text", "years", "ages"),
    [
        ("year,catch\n1990,7\n1991,8\n", (1990, 1991), None),
        ("year,total\n1990,7\n1991,8\n", (1990, 1991), None),
        ("year,survey\n1990,7\n1991,8\n", (1990, 1991), None),
        ('"","x"\n"1990",7\n"1991",8\n', (1990, 1991), None),
        ("year,1990,1991\ncatch,7,8\n", (1990, 1991), None),
        ("series,year,age,value\nx,1990,,7\nx,1991,,8\n", (1990, 1991), None),
        ("age,year,unit,iter,data\nall,1990,unique,1,7\nall,1991,unique,1,8\n", (1990, 1991), None),
        ("age,weight\n1,7\n2,8\n", None, (1, 2)),
        ("age1,age2\n7,8\n", None, (1, 2)),
        ("1 2\n7 8\n", None, (1, 2)),
        ("Age,1,2\nWeight,7,8\n", None, (1, 2)),
        ('"","X1","X2"\n"1",7,8\n', None, (1, 2)),
        ("series,year,age,value\nx,,1,7\nx,,2,8\n", None, (1, 2)),
    ],
)
def test_one_axis(read, text, years, ages):
    (table,) = read(text).tables
    assert (table.name, table.years, table.ages) == ("x", years, ages)
    assert table.values.tolist() == ([[7], [8]] if years else [[7, 8]])


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        (
            "series,year,age,value\nA,1990,1,7\nB,1991,,8\nC,,2,9\n",
            {"A": (1990, 1, 7), "B": (1991, None, 8), "C": (None, 2, 9)},
        ),
        ("Fleet,year,age,n\n1,1990,1,7\n2,1990,1,8\n", {"1": (1990, 1, 7), "2": (1990, 1, 8)}),
        ("survey,year,age1\nQ1,1990,7\nQ3,1991,8\n", {"Q1": (1990, 1, 7), "Q3": (1991, 1, 8)}),
        ("fleet,year,n\nA,1990,7\na,1991,8\nTotal,3981,15\n", {"A": (1990, None, 7)}),
        ("series,year,age,value\nage,,1,2\nage,,2,3\n", {"age": (None, 1, 2)}),
        ("age,m,mat\n1,7,8\n", {"m": (None, 1, 7), "mat": (None, 1, 8)}),
        ("age,1,2\nm,7,\nmat,,8\n", {"m": (None, 1, 7), "mat": (None, 2, 8)}),
        ("survey,year,n,cv\nQ1,1990,7,8\n", {"Q1 n": (1990, None, 7), "Q1 cv": (1990, None, 8)}),
    ],
)
def test_several_series(read, text, cells):
    tables = read(text).tables
    assert {table.name: next(table.cells()) for table in tables} == cells
    assert len({table.source for table in tables}) == len(cells)


@pytest.mark.parametrize(
    ("text", "simulated"),
    [
        ("# SIMULATED data\n" + CLEAN, True),
        ("Not simulated\n" + CLEAN, False),
        (long("year,age,value,data", "{},{},{},simulated"), True),
        ("data,year,1,2\nsimulated,1990,7,8\n", True),
    ],
)
def test_simulated(read, text, simulated):
    assert [table.simulated for table in read(text).tables] == [simulated]


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        ("year,1,2\n1990,1.193,3.846\n", {}, [1.193, 3.846]),
        ("year 1 2\n1990 1.193 3.846\n", {}, [1.193, 3.846]),
        ("year;1;2\n1990;0.209;3.846\n", {}, [0.209, 3.846]),
        ("year;1;2\n1990;0,2;3.846\n", {}, [0.2, 3846]),
        ("year;1;2\n1990;1.000.000;3.846\n", {}, [1e6, 3846]),
        ("year;1;2\n1990;12;3.846\n", {"decimal": ","}, [12, 3846]),
        ("year;1;2\n1990;12;3.846\n", {"decimal": "."}, [12, 3.846]),
        ('year,1,2\n1990,512,"3,846"\n', {}, [512, 3846]),
    ],
)
def test_decimal_mark(read, text, options, values):
    assert read(text, **options).tables[0].values.tolist() == [values]


def test_layout_settles_years_that_are_not_calendar_years(read):
    text = "Year,1,2\n1,5,6\n2,7,8\n"
    assert read(text, layout="years-by-ages").tables[0].values.tolist() == [[5, 6], [7, 8]]
    assert read(text, layout="ages-by-years").tables[0].values.tolist() == [[5, 7], [6, 8]]


def test_encoding_setting(read):
    assert read("fleet,year,n\nЮг,1990,7\n".encode("cp1251"), encoding="cp1251").tables[0].name == "Юг"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("year;1;2\n1990;12;3.846\n", {}, r"line 2, column 3: '3.846' is ambiguous.*decimal: \",\".*--decimal"),
        ("year\t1\t2\n1990\t12\t3,846\n", {}, "ambiguous"),
        ('year,1,2\n1990,"1,193","3,846"\n', {}, "ambiguous"),
        ("year;1;2\n1990;0.5;0,5\n", {}, "column 3: '0,5' points to a decimal comma.*column 2"),
        (CLEAN, {"decimal": ","}, "line 2, column 2: '1234.5' is not a number with decimal"),
        *(
            (CLEAN.replace("50", cell), {}, "line 3, column 3: .* number")
            for cell in ("about 5", "inf", "1e999", "5¹", "5%", "#REF!", "1_0", "5 0")
        ),
        ("year,catch\n1990,7 t\n1991,8 t\n", {}, "line 2, column 2: '7 t' is not a number"),
        (CLEAN.replace("1991", "199l"), {}, "line 3, column 1: '199l' is not a year"),
        (CLEAN.replace("1990", ""), {}, "line 2, column 1: an empty cell is not a year"),
        (",1,2\n1990/91,7,8\n1991/92,7,8\n", {}, "line 2, column 1: '1990/91' is not a"),
        (CLEAN.replace("1991", "1990"), {}, "line 3: year 1990 is duplicated.*line 2"),
        (CLEAN.replace("age3", "2"), {}, "column 4: age 2 is duplicated"),
        ("year,age,sex,n\n1990,1,F,7\n1990,1,M,8\n", {}, "year 1990, age 1 is duplicated.*'sex'"),
        ("year,n,n\n1990,7,8\n", {}, "more than one column 'n'"),
        ("fleet,year,n\nA,1990,7\n,1991,8\n", {}, "line 3, column 1: the series has no name"),
        (CLEAN.replace("age2", "2+"), {}, "age 2 is marked as a plus group"),
        (CLEAN.replace("age3", "3-5"), {}, "column 4: the header '3-5' is not one age"),
        (CLEAN.replace("50,", ""), {}, "line 3: has only 3 of the 4 cells"),
        (CLEAN.replace("1234", "1,234"), {}, "line 2, column 5: .* no header"),
        (CLEAN + "Second survey\n1992,1,2,3\n", {}, "line 4: .* between rows"),
        ('year,n,note\n1990,7,"open\n1991,8,\n1992,9,\n', {}, "line 2: a quote"),
        ("Year,1,2\n1,5,6\n2,7,8\n", {}, "which way the years run.*--layout"),
        ("year,n\n98,1\n99,2\n00,3\n", {}, "four digits"),
        ('"","x"\n"1",7\n"2",8\n', {}, "ages or row numbers"),
        ("length,1990,1991\n10,7,8\n11,7,8\n", {}, "must be by age"),
        (CLEAN.replace("1991", "2991"), {}, "limit of 200 years"),
        (CLEAN.replace("age3", "age300"), {}, "limit of 100 ages"),
        pytest.param(
            "series,year,n\n" + "".join(f"s{n},1990,1\n" for n in range(1001)), {}, "1000 series", id="series"
        ),
        pytest.param(CLEAN + "1\n" * 500_000, {}, "limit of 500,000 rows", id="rows"),
        pytest.param("1 " * 60_000, {}, "line 1: is longer than", id="line"),
        (CLEAN + "1992;1;2;3\n", {}, "line 4: has only 1 of the 4 cells"),
        ("age,n\n1,7\n2 and older,8\n", {}, "line 3, column 1: '2 and older' is not an age"),
        (ROWS, {}, "no table"),
        ("year,age1,age2\n", {}, "no table"),
        (CLEAN, {"layout": "ages-by-years"}, "a header of years"),
        (" \n\n", {}, "is empty"),
        (codecs.BOM_UTF8, {}, "is empty"),
        (bytes(range(256)), {}, "binary"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", {}, r"damaged"),
        ("fleet,year,n\nÅø,1990,7\n".encode() + b"\xe9,1990,8", {}, "line 3: .*--encoding"),
        (CLEAN, {"encoding": "klingon"}, "'klingon' is unknown"),
        (b"year,n\n\xe9", {"encoding": "utf-8"}, "line 2: .*--encoding"),
    ],
)
def test_refused(read, content, options, message):
    with pytest.raises(InputError, match=rf"^x\.csv.*{message}"):
        read(content, **options)


def test_paths_that_are_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    (tmp_path / "stock").mkdir()
    for name, cause in {"huge.csv": "50 MB", "stock": "a folder", "absent.csv": "no such file"}.items():
        with pytest.raises(InputError, match=f"^{name}: .*{cause}"):
            read_file(tmp_path / name)


@pytest.mark.parametrize(
    "text",
    [
        "age,1,2\n1,4,-0.5\n2,-0.25,9\n",
        '"","X1","X2"\n"X1",4,-0.5\n"X2",-0.25,9\n',
        '"1"\t"2"\n"1"\t4\t-0.5\n"2"\t-0.25\t9\n',
        "Covariance\n;2;1\n2;9;-0,25\n1;-0,5;4\n",
    ],
)
def test_matrix(read, text):
    table = read(text, read_matrix)
    assert (table.years, table.ages, table.values.tolist()) == ((1, 2), (1, 2), [[4, -0.5], [-0.25, 9]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,1,2\n2,4,0\n3,0,9\n", "rows have ages 2-3 and the columns 1-2"),
        ("age,1,3\n1,4,0\n3,0,9\n", "consecutive"),
        ("age,1,2\n1,4,\n2,0,9\n", "line 2, column 3: the value is missing"),
        ("age,1,2\n1,4,0\n1,0,9\n", "age 1 is duplicated"),
        ("1,2\n4,0\n0,9\n", "first column"),
    ],
)
def test_matrix_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, read_matrix)


@given(
    values=st.integers(1, 4).flatmap(
        lambda ages: st.lists(st.lists(st.floats(0, 1e12), min_size=ages, max_size=ages), min_size=1, max_size=4)
    ),
    first_age=st.integers(0, 3),
    style=st.sampled_from([(",", "."), (";", ","), ("\t", "."), (" ", ".")]),
    transposed=st.booleans(),
)
def test_round_trip(read, values, first_age, style, transposed):
    separator, mark = style
    ages = tuple(range(first_age, first_age + len(values[0])))
    rows = [["age" if transposed else "year", *ages], *([1990 + index, *row] for index, row in enumerate(values))]
    rows = zip(*rows, strict=True) if transposed else rows
    text = "\n".join(separator.join(str(cell).replace(".", mark) for cell in row) for row in rows)
    (table,) = read(text, decimal=mark).tables
    assert (table.years[0], table.ages, table.values.tolist()) == (1990, ages, values)


@given(st.lists(st.sampled_from(["year", "age", "1", "2+", "1990", "0.5", "NA", *',,;\t \n\n"#']), max_size=30))
def test_nothing_but_input_errors_escape(read, pieces):
    try:
        assert read("".join(pieces)).tables
    except InputError as error:
        assert str(error).startswith("x.csv")


def test_text_files_need_no_slow_import(tmp_path):
    (tmp_path / "x.csv").write_text(CLEAN)
    script = (
        "import sys, pathlib; from yearclass.data.readers.files import read_file; read_file(pathlib.Path('x.csv'));"
        "assert not {'pandas', 'scipy', 'matplotlib', 'openpyxl', 'charset_normalizer'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
