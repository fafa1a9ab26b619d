"""R's files. All numbers are made up, but for those of North Sea plaice."""

import bz2
import gzip
import lzma
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from r_files import R, data_frame, fl_index, fl_stock, matrix, quant, save, save_rds, sequence
from test_read_draws import source

from yearclass.data.readers.files import read_file
from yearclass.errors import InputError
from yearclass.limits import MAX_FILE_BYTES

VALUES = [[1.5, 20, 3], [40, 50, 6]]
STOCK = fl_stock(
    {
        "catch.n": quant(VALUES, "10^6"),
        "catch": quant([[7], [8]], "t", first_age=None),
        "stock.wt": quant(VALUES, "g"),
        "harvest": quant(np.divide(VALUES, 100), "hr"),
    },
    plusgroup=3,
)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, bytes])
@pytest.mark.parametrize(
    "value",
    [
        quant(VALUES),
        quant([[np.nan] * 3, *VALUES, [np.nan] * 3], first_year=2000),
        matrix(VALUES),
        matrix(np.transpose(VALUES), 1, 2001),
        data_frame(year=(2001, np.nan, 2002), X1=(1.5, np.nan, 40), X2=(20, np.nan, 50), X3=(3, np.nan, 6)),
        data_frame(
            age=R((3, 2, 1) * 2, {"levels": ("3", "2", "1")}), year=(2001,) * 3 + (2002,) * 3, n=np.ravel(VALUES)
        ),
        R(
            [(1.5, 20, 3), (40, 50, 6)],
            {"names": ("2001", "2002"), "class": "data.frame", "row.names": ("1", "2", "3")},
        ),
    ],
)
def test_one_table(tmp_path, value, pack):
    (table,) = read_file(save_rds(tmp_path / "x.rds", value, pack)).tables
    assert (table.name, table.years, table.ages, table.values.tolist()) == ("x", (2001, 2002), (1, 2, 3), VALUES)


def test_a_study_takes_each_slot_by_its_role_and_in_its_unit(tmp_path):
    path = save(tmp_path / "x.RData", stock=STOCK, indices={"Q3": fl_index(quant(VALUES))}, seed=1.0)
    catch = source("catch_numbers", path)[0]
    assert (catch.values[0, 0], catch.plus_group, catch.simulated) == (1500, True, True)
    assert source("catch_weights", path, series="stock.wt")[0].values[0, 0] == 0.0015
    assert source("catch_total", path)[0].ages is None
    survey = source("survey", path)[0]
    assert (survey.name, survey.timing, survey.duration, survey.plus_group) == ("Q3", 0.625, 0.25, None)
    assert read_file(path).notes == ("x.RData: no table by year or age is in seed.",)
    with pytest.raises(InputError, match="harvest rates"):
        source("fishing_mortality", path)
    with pytest.raises(InputError, match=r"nothing in .* is marked as 'maturity'"):
        source("maturity", path)


def test_two_stocks(tmp_path):
    path = save(tmp_path / "x.rda", old=STOCK, new=STOCK)
    with pytest.raises(InputError, match=r"choose one with 'series', from old\$catch.n, new\$catch.n"):
        source("catch_numbers", path)


def test_values_are_never_taken_for_a_header(tmp_path):
    with pytest.raises(InputError, match="holds no data"):
        read_file(save_rds(tmp_path / "x.rds", data_frame(a=(1, 4), b=(2, 5), c=(3, 6))))


def test_iter(tmp_path):
    draws = np.arange(18.0).reshape(3, 2, 3)
    (table,) = read_file(save_rds(tmp_path / "x.rds", quant(draws))).tables
    assert (table.draws.tolist(), table.values.tolist()) == (draws.tolist(), draws[1].tolist())


def test_indices_of_other_kinds(tmp_path):
    indices = {
        "eggs": fl_index(quant([[5], [-1], [7]], first_age=None), np.nan, np.nan),
        "trawlers": fl_index(
            quant([[np.nan]]), effort=quant([[2], [10]], first_age=None), **{"catch.n": quant(VALUES)}
        ),
        "for SAM": matrix(VALUES, time=(0.0, 0.5)),
    }
    eggs, trawlers, plain = read_file(save_rds(tmp_path / "x.rds", indices)).tables
    assert (eggs.ages, eggs.timing, list(eggs.cells())) == (None, None, [(2001, None, 5), (2003, None, 7)])
    assert trawlers.values.tolist() == [[0.75, 10, 1.5], [4, 5, 0.6]]
    assert (plain.timing, plain.duration) == (0.25, 0.5)


@pytest.mark.parametrize(
    ("third", "parts"), [("season", "seasons"), ("area", "areas"), ("unit", "units .such as sexes")]
)
def test_parts_of_a_stock(tmp_path, third, parts):
    stock = fl_stock({"catch.n": quant([VALUES] * 2, third=third)})
    with pytest.raises(InputError, match=f"^x.rds, slot 'catch.n': has 2 {parts}"):
        read_file(save_rds(tmp_path / "x.rds", stock))
    with pytest.raises(InputError, match=f"has 2 {parts}"):  # and no other object is taken in its place
        source("catch_numbers", save(tmp_path / "x.RData", stock=stock, other=matrix(VALUES)))


def test_the_limit_holds_after_unpacking(tmp_path):
    for value in (bytes(MAX_FILE_BYTES), sequence(2e9)):
        with pytest.raises(InputError, match="unpacks to more than the limit"):
            read_file(save_rds(tmp_path / "x.rds", value, lambda content: gzip.compress(content, 1)))


@given(st.data())
def test_damage_never_gives_a_traceback(tmp_path_factory, data):
    path = save_rds(tmp_path_factory.mktemp("damaged") / "x.rds", {"a": STOCK, "b": matrix(VALUES)}, bytes)
    content = bytearray(path.read_bytes())
    content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.integers(0, 255))
    path.write_bytes(content)
    try:
        assert read_file(path).tables
    except InputError as error:
        assert str(error).startswith("x.rds")


def test_the_libraries_are_imported_only_for_their_files():
    code = "import sys, yearclass.study.discovery; print({'rdata', 'xlrd', 'python_calamine'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_north_sea_plaice(shared):
    folder = shared / "stocks" / "plaice_north_sea_flr"
    reading = read_file(folder / "ple4.RData")
    slots = {table.name: table for table in reading.tables}
    assert (slots["m"].years[0], slots["m"].years[-1], slots["m"].ages[-1], slots["m"].plus_group) == (
        1957,
        2017,
        10,
        True,
    )
    assert (reading.units["catch.n"], reading.fbar_ages["harvest"]) == ("1000", (2, 6))
    products = (slots["stock.n"].values * slots["stock.wt"].values).sum(axis=1)
    assert products == pytest.approx(slots["stock"].values[:, 0], rel=1e-3)
    indices = read_file(folder / "ple4.indices.RData").tables
    assert [(table.name, table.years[0], table.timing) for table in indices][2] == ("SNS", 1970, 0.705)


def test_a_whole_workspace(tmp_path):
    raw, base_namespace = bytes.fromhex("00000018 00000002 abcd"), bytes.fromhex("000000fa")
    others = {f"x{number}": 1.0 for number in range(1200)}
    path = save(tmp_path / ".RData", raw=raw, environment=base_namespace, **others, catch=matrix(VALUES))
    (table,) = read_file(path).tables
    assert (table.name, table.values.tolist()) == ("catch", VALUES)
