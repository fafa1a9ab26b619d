"""Lowestoft data, tuning and index files. All numbers are made up."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from yearclass.data.readers.files import read_file
from yearclass.errors import InputError

NAN = np.nan
HEAD = "Made up\n1 2\n1990 1991\n1 3\n"
DATA = HEAD + "1\n10 20 30\n40 50.5 60\n"
FULL = [[10, 20, 30], [40, 50.5, 60]]
FLEET = "1990 1991\n1 1 0.5 0.75\n1 2\n2 10 20\n4 40 0\n"
TUNING = "Surveys\n102\nFirst\n" + FLEET + "Second\n" + FLEET


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    def from_text(text):
        path = tmp_path_factory.mktemp("stock") / "x.dat"
        path.write_text(text, encoding="utf-8", newline="")
        return read_file(path)

    return from_text


@pytest.mark.parametrize(
    ("text", "values", "note"),
    [
        (DATA, FULL, None),
        (DATA.replace("Made up", '"Made up"\t').replace(" 2", "\t2").replace("\n", "\t\r\n\r\n"), FULL, None),
        (DATA.replace("0\n", "0 #1990\n").replace("1 3", "# ages\n1 3 # young to old"), FULL, None),
        (DATA.replace("Made", "# Made"), FULL, None),
        (DATA.replace(".", ","), FULL, None),
        ("Made up,,\n1,2,\n1990,1991,\n1,3,\n1,,\n10,,30\n40,50.5,60\n", [[10, NAN, 30], FULL[1]], None),
        (DATA + "2016 revised\n1 2 3\n", FULL, "lines 8-9: the text after"),
        (DATA + "70 80 90\n", FULL, "line 8: what follows the 2 rows"),
        (DATA.replace("30", "30 35"), FULL, "line 6: what follows the 3 values"),
        (HEAD + "1\n1990 10 20 30\n1991 40 50.5 60\n", FULL, "the year at the start"),
        (DATA.replace(" 30", ""), [[10, 20, NAN], FULL[1]], "line 6: there are fewer"),
        (HEAD + "1\n10\t\t30\n40\t50.5\t60\n", [[10, NAN, 30], FULL[1]], "line 6, column 2: the empty cells"),
        (DATA.replace("10 20", "NA -1"), [[NAN, NAN, 30], FULL[1]], "1 negative number"),
        (HEAD + "2\n.1 0 1\n", [[0.1, 0, 1]] * 2, None),
        (HEAD + "3\n1.125\n", [[1.125] * 3] * 2, None),
    ],
)
def test_data_file(read, text, values, note):
    reading = read(text)
    (table,) = reading.tables
    assert (reading.kind, reading.type_code, reading.title.split()) == ("lowestoft-data", 2, ["Made", "up"])
    assert (table.name, table.source, table.years, table.ages) == ("x", "x.dat", (1990, 1991), (1, 2, 3))
    assert_array_equal(table.values, values)
    assert [note in written for written in reading.notes] == ([True] if note else [])


@pytest.mark.parametrize("data", ["7\n8\n", "7 8\n", "1990 7\n1991 8\n", "7\n8\n2013 data added\n"])
def test_one_value_per_year(read, data):
    (table,) = read(HEAD + "5\n" + data).tables
    assert (table.years, table.ages, table.values.tolist()) == ((1990, 1991), None, [[7], [8]])


def test_title_and_plus_group(read):
    assert read(DATA.replace("Made up", "")).tables[0].values.tolist() == FULL
    assert read(DATA.replace("1 3", "1 3+")).tables[0].plus_group is True
    assert read(DATA.replace("Made up", "SIMULATED catch")).tables[0].simulated
    assert read(TUNING.replace("Surveys", "SIMULATED")).tables[1].simulated


@pytest.mark.parametrize(
    ("text", "name", "note"),
    [
        (TUNING, "Second", None),
        (TUNING.replace("Second", "4X, autumn (new)\t\t"), "4X, autumn (new)", None),
        (TUNING.replace("Second", "2010"), "2010", None),
        (TUNING.replace("Second", "First"), "First (2)", "line 9: the name 'First' is used more than once"),
        (TUNING.replace("102", "101"), "Second", "line 2: the fleet count is 101"),
        (TUNING.replace("102", "105"), "Second", "line 2: the fleet count is 105"),
        (TUNING.replace("Second", "9 9 9\nSecond"), "Second", "line 9: what follows the 2 rows"),
        (TUNING + "Revised in 2016\n", "Second", "line 15: the text after"),
        (TUNING.replace("1 1 0.5", "0.5"), "Second", "read as the survey's start and end"),
    ],
)
def test_tuning_file(read, text, name, note):
    reading = read(text)
    assert (reading.kind, [table.name for table in reading.tables]) == ("lowestoft-tuning", ["First", name])
    for table in reading.tables:
        assert (table.years, table.ages, table.timing) == ((1990, 1991), (1, 2), 0.625)
        assert (table.source, table.values.tolist()) == (f"x.dat, fleet '{table.name}'", [[5, 10], [10, 0]])
    assert note in " ".join(reading.notes) if note else not reading.notes


@pytest.mark.parametrize("row", ["-1 -1 -1", "0 10 20", "NA 10 20"])
def test_a_year_without_effort_is_missing(read, row):
    assert_array_equal(read(TUNING.replace("2 10 20", row)).tables[0].values, [[NAN, NAN], [10, 0]])


def test_biomass_index_with_flags_only(read):
    reading = read("Eggs\n101\nSSB\n1990 1991\n1 1\n-1 -1\n2 10\n1 7\n")
    (table,) = reading.tables
    assert (table.ages, table.timing, table.values.tolist()) == (None, None, [[5], [7]])
    assert "line 5" in reading.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD, "line 4: the file ends here"),
        (HEAD + "4\n1\n", "line 5: the format code is 4"),
        (HEAD + "1\n10 20 30\n", "line 6: the data end here, after 1 of the 2 rows"),
        (HEAD + "5\n7\n2013 data added\n", "line 7, column 2: 'data' is not a number"),
        (HEAD + "1\n10 20\n30\n40 50\n60\n", "line 6: has 2 of the 3 values"),
        (HEAD + "1\n10 20\n40 50\n", "line 6: has 2 values"),
        (HEAD + "1\n1 2 3\n10 20 30\n40 50 60\n", "line 6: this looks like a row of ages"),
        (HEAD + "1\n10\t\t30\n40\t\t50\t\t60\n", "line 6: is short and has gaps"),
        (DATA.replace("20", "2O"), "line 6, column 2: '2O' is not a number"),
        (DATA.replace("20", "#N/A"), "line 6, column 2: '#N/A' is not a number"),
        (DATA.replace("1991", "1989"), "line 3, column 2: the last year, 1989, is before"),
        (DATA.replace("1991", "999999999"), "line 3.*limit of 200 years"),
        (DATA.replace("1 3", "1 5000"), "line 4.*limit of 100 ages"),
        (TUNING.replace("4 40 0\n", "", 1), "line 7: the data end here"),
        (TUNING.replace("0.5 0.75", "6 9"), "line 5: .*fractions of the year"),
        (TUNING.replace("0.5 0.75", "0.5"), "line 5: expected two flags"),
        (TUNING.replace("Second\n1990 1991", "Second\n1990-1991"), "line 9: 'Second' is followed by numbers"),
        (TUNING.replace("Second\n", ""), "line 7: the data end here"),
        (TUNING.replace("2 10 20", "1e-300 1e300 20"), "line 7: the effort is too small"),
        (TUNING + "Third\n1990 1991\n", "line 16: the file ends here"),
    ],
)
def test_refused(read, text, message):
    with pytest.raises(InputError, match=rf"^x\.dat, {message}"):
        read(text)


def test_index_file(tmp_path):
    (tmp_path / "Canum.TXT").write_text(DATA)
    (tmp_path / "fleets").mkdir()
    (tmp_path / "fleets" / "tun").write_text(TUNING)
    index = tmp_path / "index.txt"
    index.write_text("Stock at age 3\n1\ncanum.txt \n****\nabsent.txt\nFLEETS\\TUN\n")
    reading = read_file(index)
    assert (reading.kind, reading.title) == ("lowestoft-index", "Stock at age 3")
    assert reading.listed == (tmp_path / "Canum.TXT", tmp_path / "fleets" / "tun")
    assert [table.name for table in reading.tables] == ["Canum", "First", "Second"]
    assert reading.tables[0].values.tolist() == FULL
    assert reading.notes == ("index.txt, line 5: the listed file 'absent.txt' is absent, and was skipped.",)


@pytest.mark.parametrize(
    ("listed", "message"),
    [("index.txt", "cannot list"), ("absent.txt", "none of the files"), ("cut.txt", "^cut.txt.*index.txt, line 3")],
)
def test_index_file_refused(tmp_path, listed, message):
    (tmp_path / "cut.txt").write_text(HEAD)
    (tmp_path / "index.txt").write_text(f"Stock\n1\n{listed}\n")
    with pytest.raises(InputError, match=message):
        read_file(tmp_path / "index.txt")


@given(st.lists(st.tuples(*[st.floats(0, 1e12)] * 3), min_size=1, max_size=5), st.sampled_from([" ", "\t", "   "]))
def test_round_trip(read, rows, gap):
    lines = ["Title", "1 2", f"1990 {1989 + len(rows)}", "0 2", "1", *(gap.join(map(repr, row)) for row in rows)]
    assert_array_equal(read("\n".join(lines)).tables[0].values, rows)
