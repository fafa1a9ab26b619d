"""Real stocks' files, against plain parses that share no code with the readers."""

import numpy as np
import pandas as pd
from numpy.testing import assert_array_equal

from yearclass.data.readers.files import read_file


def tokens(path):
    lines = (line.split("#")[0].split() for line in path.read_text(encoding="latin-1").splitlines()[1:])
    return [line for line in lines if line]


def run(line):
    return tuple(range(int(line[0]), int(line[1]) + 1))


def block(lines, height, width):
    values = np.array([[float(cell.replace("NA", "nan")) for cell in line[:width]] for line in lines[:height]])
    return np.where(values < 0, np.nan, values)


def check_data(reading, lines):
    (table,) = reading.tables
    years, ages, code = run(lines[1]), run(lines[2]), int(lines[3][0])
    assert (reading.type_code, table.years, table.ages) == (int(lines[0][1]), years, None if code == 5 else ages)
    values = block(lines[4:], len(years) if code in (1, 5) else 1, len(ages) if code in (1, 2) else 1)
    assert_array_equal(table.values, values * np.ones((len(years), 1 if code == 5 else len(ages))), strict=True)


def check_tuning(reading, lines):
    assert len(reading.tables) == int(lines.pop(0)[0]) - 100
    for table in reading.tables:
        years, ages = run(lines[1]), run(lines[3])
        assert (table.name.split(), table.years, table.ages) == (lines[0], years, None if ages == (-1,) else ages)
        assert abs(table.timing - (float(lines[2][2]) + float(lines[2][3])) / 2) < 1e-12
        values = block(lines[4:], len(years), 1 + len(ages))
        assert_array_equal(table.values, values[:, 1:] / values[:, :1], strict=True)
        lines = lines[4 + len(years) :]


def check_index(reading, lines):
    assert [path.name for path in reading.listed] == [name for (name,) in lines[1:] if name != "****"]
    assert len(reading.tables) == sum(len(read_file(path).tables) for path in reading.listed)


def test_every_lowestoft_file(shared):
    checks = {"lowestoft-data": check_data, "lowestoft-tuning": check_tuning, "lowestoft-index": check_index}
    kinds = set()
    for path in (shared / "stocks").glob("*/*"):
        if path.suffix.lower() in (".dat", ".txt"):
            reading = read_file(path)
            checks[reading.kind](reading, tokens(path))
            kinds.add(reading.kind)
    assert kinds == set(checks)


def frame(path, keys=1):
    # Through text, because pandas' own parser may be out in the last digit.
    table = pd.read_csv(path, dtype=str).map(float)
    return table.set_index(table.columns[:keys].tolist())


def test_plaice_tables(shared):
    paths = list((shared / "stocks").glob("*/*.csv"))
    assert paths
    for path in paths:
        tables = read_file(path).tables
        if path.stem == "stock_weight_g":
            assert [table.name for table in tables] == ["midyear_weight_g", "spring_weight_g"]
            expected = [frame(path, 2)[table.name].unstack().rename(columns=int).add_prefix("age") for table in tables]
        else:
            expected = [frame(path)]
        for table, wide in zip(tables, expected, strict=True):
            assert table.years == run((wide.index.min(), wide.index.max()))
            assert list(wide.columns) == ([f"age{age}" for age in table.ages] if table.ages else ["catch_t"])
            assert_array_equal(table.values, wide.reindex(table.years))


def test_ages_by_years_under_a_misleading_corner(shared):
    for name in ("caa_pma", "waa_pma", "maa_pma", "faa_pma_check", "naa_pma_check"):
        path = shared / "answers" / "vpa_ypr_frasyr" / f"{name}.csv"
        (table,) = read_file(path).tables
        assert (table.years, table.ages) == (run((1982, 2011)), (0, 1, 2, 3))
        assert_array_equal(table.values, frame(path).T)


def test_a_table_per_column(shared):
    path = shared / "answers" / "ypr_ns_plaice_flbrp" / "inputs.csv"
    tables = read_file(path).tables
    assert {table.name: table.values[0].tolist() for table in tables} == frame(path).to_dict("list")
    assert {(table.years, table.ages) for table in tables} == {(None, run((1, 10)))}
