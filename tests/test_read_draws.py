"""Joint draws, survey durations and stated units, from a file to `inputs/`. All numbers are made up."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import cli

from yearclass.data.readers.files import read_file
from yearclass.data.stored import read_tables, write_tables
from yearclass.data.units import Units
from yearclass.errors import InputError
from yearclass.study.document import Document
from yearclass.study.loading import parse_input
from yearclass.study.sources import SourceReader

DRAWS = [[[10, 20]], [[12, 26]], [[17, 21]]]
CELLS = [(draw, age, DRAWS[row][0][age - 1]) for row, draw in ((2, 10), (0, 1), (1, 2)) for age in (1, 2)]
TUNING = "Title\n101\nQ3\n2001 2002\n1 1 0.5 0.75\n1 2\n1 5 6\n1 7 8\n"


def long(header, form):
    return "\n".join([header, *(form.format(*cell) for cell in CELLS)])


LONG = long("replicate,year,age,value", "{0},2020,{1},{2}")


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "x.csv").write_text(text, encoding="utf-8")
        return tmp_path / "x.csv"

    return write


def source(role, path, **keys):
    reader = SourceReader(Document("study.yaml"), Path(), Units(), {})
    ((table, _),) = reader.read(parse_input(reader.document, role, {"file": str(path), **keys}, (role,)))
    return table, reader


@pytest.mark.parametrize(
    ("text", "years"),
    [
        (LONG, (2020,)),
        (long("age,year,unit,season,area,iter,data", "{1},2020,unique,all,unique,{0},{2}"), (2020,)),
        (long("Age;Iter;N", "{1};{0};{2}"), None),
        (long("iter,age,2020", "{0},{1},{2}"), (2020,)),
        ("replicate,age1,age2\n1,10,20\n2,12,26\n3,17,21", None),
        ("iter,1,2\n1,10,20\n2,12,26\n3,17,21", None),
        ("year,iter,1,2\n2020,1,10,20\n2020,2,12,26\n2020,3,17,21", (2020,)),
        ("age1,age2,replicate\n10,20,a\n12,26,b\n17,21,c", None),
    ],
)
def test_layouts(file, text, years):
    (table,) = read_file(file(text)).tables
    assert (table.years, table.ages, table.draws.tolist(), table.values.tolist()) == (years, (1, 2), DRAWS, [[12, 21]])


def test_one_replicate_is_a_plain_table(file):
    (table,) = read_file(file("replicate,age,value\n1,1,5\n1,2,6")).tables
    assert (table.draws, table.values.tolist()) == (None, [[5, 6]])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\n2,2020,2,26", "", "year 2020, age 2: the value is missing in 1 of the 3 replicates"),
        ("2,2020,2,26", "2,2020,1,26", "year 2020, age 1 is duplicated"),
        ("2,2020,2,26", ",2020,2,26", "line 7, column 1: the replicate has no number"),
    ],
)
def test_draws_refused(file, old, new, message):
    with pytest.raises(InputError, match=message):
        read_file(file(LONG.replace(old, new)))


def test_units_apply_to_draws_and_other_roles_take_the_median(file):
    assert_array_equal(source("numbers", file(LONG), unit="millions")[0].draws, np.multiply(DRAWS, 1000))
    table, reader = source("stock_weights", file(LONG))
    assert table.draws is None
    assert "has 3 replicates, but only their median is used" in reader.warnings[0]


def test_read_prints_draws_that_read_back(file):
    assert read_file(file(cli("read", file(LONG)))).tables[0].draws.tolist() == DRAWS


def test_stored_exactly(file, tmp_path):
    (table,), (survey,) = read_file(file(LONG)).tables, read_file(file(TUNING)).tables
    table = replace(table, draws=table.draws / 7)
    write_tables(tmp_path / "kept.csv", [table, survey], "thousands")
    first, second = read_tables(tmp_path / "kept.csv")
    assert_array_equal(first.draws, table.draws)
    assert_array_equal(first.values, table.values)
    assert (first.duration, second.duration, second.timing, second.draws) == (None, 0.25, 0.625, None)


def test_duration_from_a_study(file):
    assert source("survey", file(TUNING), duration=0.1)[0].duration == 0.1
    assert source("survey", file(TUNING), timing=0)[0].duration == 0
    with pytest.raises(InputError, match="leaves the year"):
        source("survey", file(TUNING), duration=0.9)


@pytest.mark.parametrize("role", ["fishing_mortality", "terminal_f"])
def test_harvest_rates_are_not_f(file, role):
    text = "age,year,unit,season,area,iter,data,units\n1,2008,unique,all,unique,1,0.04,hr\n"
    with pytest.raises(InputError, match="its unit is 'hr', so these are harvest rates"):
        source(role, file(text))
    assert source(role, file(text.replace("hr", "f")))[0].values == 0.04


@pytest.mark.parametrize("text", ["age,value,units\n1,250,g", "age,unit,value\n1,grams,250", "age,weight (g)\n1,250"])
def test_a_stated_unit_is_used_unless_the_study_gives_one(file, text):
    assert source("stock_weights", file(text))[0].values == 0.25
    assert source("stock_weights", file(text), unit="kg")[0].values == 250
    assert "is no unit of 'catch_numbers'" in source("catch_numbers", file(text))[1].warnings[0]


def test_two_units_in_a_series(file):
    with pytest.raises(InputError, match="the unit changes from 'g' to 'kg'"):
        read_file(file("age,value,units\n1,250,g\n2,1,kg"))


@pytest.mark.parametrize("column", ["effort", "season"])
def test_an_unused_column_that_changes_the_meaning(file, column):
    _, reader = source("survey", file(f"year,{column},age1,age2\n2001,1,5,6\n2002,3,7,8"))
    assert f"the column '{column}' varies, but is not used" in reader.warnings[0]


def test_one_name_in_two_spellings_of_unicode(file):
    (table,) = read_file(file("series,year,value\nMor\u00e9,2001,5\nMore\u0301,2002,6")).tables
    assert table.values.tolist() == [[5], [6]]
