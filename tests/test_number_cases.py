"""Inputs that once gave a plausible wrong number. The stocks are simulated; see cases/README.md."""

import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx
from support import ROOT, one, pick

from yearclass import InputError, analyse

NOW = "status quo"


@pytest.fixture
def run(monkeypatch):
    def run(case, **changed):
        """Each analysis of a case's study by name, with keys changed in the last."""
        monkeypatch.chdir(ROOT / "tests" / "cases" / case)
        study, results = yaml.safe_load((ROOT / "tests" / "cases" / case / "study.yaml").read_text()), {}
        list(study["analyses"].values())[-1].update(changed)
        for name, keys in study["analyses"].items():
            settings = {key: value for key, value in keys.items() if key not in ("from", "figures")}
            results[name] = analyse(data=study["data"], from_=results.get(keys.get("from")), **settings)
        return results

    return run


def said(result, words):
    return any(words in text for text in (*result.warnings, *result.notes))


def test_no_catch_is_asked_for_after_the_last_year(run):
    advice = run("catch-unreachable-after-the-end")["advice"]
    assert one(advice, "fbar", "one TAC", year=2011) == approx(1.37, abs=0.005)
    assert one(advice, "ssb", "one TAC", year=2012) == approx(4628, abs=0.5)
    assert set(advice.tables["options"]["status"]) == {""} and not said(advice, "unreachable")


def test_the_last_ssb_keeps_the_f_of_the_year_before(run):
    by_catch = run("catch-unreachable-after-the-end", f_before_spawning=0.5)["advice"]
    options = [{"f": float(one(by_catch, "fbar", "one TAC", year=2011)), "name": "F"}]
    by_f = run("catch-unreachable-after-the-end", f_before_spawning=0.5, options=options)["advice"]
    assert one(by_catch, "ssb", "one TAC", year=2012) == approx(one(by_f, "ssb", "F", year=2012))


def test_a_hindcast_knows_nothing_of_later_years(run):
    found = run("first-year-uses-later-biology")["hindcast"]
    assert [one(found, name, NOW, year=2005) for name in ("ssb", "catch")] == approx([18735, 5406], abs=0.5)
    assert said(found, "Averaged over 2003-2005: stock_weights, catch_weights, F")


def test_no_landings_weight_is_needed_where_nothing_is_landed(run):
    advice = run("landings-weight-where-none-landed")["advice"]
    assert one(advice, "landings", NOW, year=2010) == approx(3480, abs=0.5)
    assert not [warning for warning in advice.warnings if "landings_weights" in warning]


@pytest.mark.parametrize("ages", [[1, 5], None])
@pytest.mark.parametrize("padding", [np.nan, 0])
def test_a_plus_group_whose_age_changes(run, ages, padding):
    catch = pd.read_csv(ROOT / "tests/cases/plus-group-age-changes/catch.csv").fillna(padding)
    fit = run("plus-group-age-changes", ages=ages, catch_numbers=catch)["cohorts"]
    assert one(fit, "n", year=2008, age=5) == approx(3017, abs=0.5)
    assert fit.estimates["age"].max() == 5


def test_a_plus_group_older_than_some_years_have_is_refused_with_the_remedy(run):
    with pytest.raises(InputError, match=r"year 2005, age 6: the value is missing.*set 'ages: \[1, 5\]'"):
        run("plus-group-age-changes", ages=[1, 6])


def test_the_plus_group_of_a_survey_fit_has_the_mean_weight_of_its_ages(run):
    pooled = run("survey-plus-group-weights")["pooled"]
    assert one(pooled, "ssb", year=2010) == approx(190.3, abs=0.05)
    assert one(analyse("per-recruit", from_=pooled), "f01") == approx(0.190, abs=0.0005)


def test_a_year_class_that_was_never_caught_is_unknown_not_absent(run):
    cohorts, advice = run("zero-catch-erases-year-class").values()
    assert np.isnan(one(cohorts, "recruitment", year=2010))
    assert one(advice, "n", NOW, year=2011, age=2) == approx(8482, abs=0.5)
    assert one(advice, "ssb", NOW, year=2013) == approx(12599, rel=0.02)
    assert one(advice, "catch", NOW, year=2012) == approx(4456, rel=0.02)
    assert said(advice, "Numbers at ages 2 in 2011") and not said(cohorts, "lower plus group")


def test_a_weight_of_zero_is_not_sampled(run):
    cohorts, advice = run("zero-weight-averaged").values()
    assert one(cohorts, "ssb", year=2008) == approx(10874, abs=0.5)
    assert pick(advice, "catch", NOW)[0] == approx(4501, abs=0.5)
    for result in (cohorts, advice):
        assert any("weights.csv, year 2008, age 4: 0 or empty is taken as not known" in w for w in result.warnings)
