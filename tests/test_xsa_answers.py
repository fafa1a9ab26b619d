"""XSA against the answers of FLXSA, on real stocks."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from support import one

from yearclass import analyse

CASES = {
    "cod_north_sea": {"power_model_ages": [1, 2], "plateau_age": 5, "f_shrinkage": {"ages": 3}},
    "plaice_7a": {"taper": False, "plateau_age": 6, "f_shrinkage": {"ages": 4, "se": 1.5}},
    "plaice_7e": {
        "years": [1980, 2020],
        "taper": False,
        "plateau_age": 6,
        "f_shrinkage": {"years": 3, "ages": 3, "se": 1.0},
    },
}


@cache
def fitted(shared, case, tolerance=1e-4):
    folder = shared / "answers" / f"xsa_{case}"
    catch, m = ("PLE7ELN.DAT", "PLE7ENM.DAT") if case == "plaice_7e" else ("cn.dat", "nm.dat")
    data = {"catch_numbers": folder / catch, "natural_mortality": folder / m, "survey": folder / "tun.dat"}
    return analyse("xsa", data, replicates=0, peels=0, tolerance=tolerance, **CASES[case])


def expected(shared, case, name):
    return pd.read_csv(shared / "answers" / f"xsa_{case}" / f"expected_{name}.csv").rename(columns={"fleet": "survey"})


def beside(wanted, found, keys):
    """Our rows in the order of theirs."""
    return found.set_index(keys).loc[pd.MultiIndex.from_frame(wanted[keys])].reset_index()


def gaps(result, wanted):
    """The largest difference in F, and the largest relative one in N."""
    n, f = (
        beside(wanted, result.estimates[result.estimates["quantity"] == name], ["year", "age"])["estimate"].to_numpy()
        for name in ("n", "f")
    )
    return np.abs(f - wanted["f"].to_numpy()).max(), np.abs(n / wanted["n"].to_numpy() - 1).max()


@pytest.mark.parametrize(
    ("case", "passes", "in_f", "in_n"),
    [("cod_north_sea", 24, 1e-4, 1e-4), ("plaice_7a", 37, 6e-4, 6e-4), ("plaice_7e", 67, 1e-4, 2e-4)],
)
def test_the_lowestoft_start_and_stopping_rule(shared, case, passes, in_f, in_n):
    result = fitted(shared, case)
    assert one(result, "passes") == passes
    f, n = gaps(result, expected(shared, case, "n_f"))
    assert f < in_f
    assert n < in_n
    assert not [text for text in result.warnings if "Implausible" in text or "converge" in text or "second" in text]


@pytest.mark.parametrize("case", ["cod_north_sea", "plaice_7a"])
def test_full_convergence(shared, case):
    assert max(gaps(fitted(shared, case, 1e-11), expected(shared, case, "n_f"))) < 1e-7


def test_the_distance_from_stored_runs_that_stopped_early(shared):
    f, _ = gaps(fitted(shared, "plaice_7a", 1e-11), expected(shared, "plaice_7a", "n_f_30_passes"))
    assert f == pytest.approx(0.0021, abs=5e-5)
    f, n = gaps(fitted(shared, "plaice_7e", 1e-11), expected(shared, "plaice_7e", "n_f"))
    assert f == pytest.approx(0.0003, abs=5e-5)
    assert n == pytest.approx(0.0005, abs=5e-5)


@pytest.mark.parametrize(
    ("case", "tolerance", "name", "keys", "within"),
    [
        ("cod_north_sea", 1e-11, "residuals", ["survey", "year", "age"], 1e-6),
        ("cod_north_sea", 1e-11, "catchability", ["survey", "age"], 1e-6),
        ("cod_north_sea", 1e-11, "survivors", ["age", "source"], 1e-6),
        ("plaice_7e", 1e-4, "residuals", ["survey", "year", "age"], 2e-4),
        ("plaice_7e", 1e-4, "catchability", ["survey", "age"], 2e-4),
    ],
)
def test_the_diagnostics(shared, case, tolerance, name, keys, within):
    wanted, table = expected(shared, case, name), fitted(shared, case, tolerance).tables[name]
    assert len(table) == len(wanted)
    found = beside(wanted, table, keys)
    for column in wanted.columns.difference(keys):
        given = wanted[column].notna()
        np.testing.assert_allclose(found[column][given], wanted[column][given], 1e-7, within, err_msg=column)
