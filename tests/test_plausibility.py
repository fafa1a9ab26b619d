"""The guard, fed the gross errors that bad inputs have given."""

from dataclasses import replace

import numpy as np
import pytest
from support import Stock, by_age, table

from yearclass import analyse
from yearclass.methods import plausibility

MATURITY = {1: 0, 2: 0.3, 3: 0.8, 4: 1, 5: 1, 6: 1}
SELECTION = np.array([0.1, 0.4, 0.8, 1, 1, 1])
STOCK = Stock(plus=True, f=np.outer([*[0.3] * 6, 0.2, 0.15, 0.15, 0.2, 0.3, 0.35], SELECTION))


def vpa(stock=STOCK, **changed):
    data = {"catch_numbers": table(stock.catch, plus=True), "natural_mortality": 0.2, "maturity": MATURITY}
    data |= {
        "stock_weights": by_age(stock.weights),
        "catch_weights": by_age(stock.weights),
        "survey": stock.survey(sd=0.2),
    }
    return analyse(
        "vpa", data, **{"terminal_f": by_age(stock.f[-1]), "oldest_f_from": 1, "fbar_ages": [3, 5], **changed}
    )


def failed(result):
    lines = [warning for warning in result.warnings if warning.startswith("Implausible")]
    assert result.warnings[: len(lines)] == lines
    return " ".join(lines)


@pytest.mark.parametrize("seed", range(8))
def test_a_sound_fit_and_its_forecast_pass_quietly(seed):
    fit = vpa(Stock(years=20, seed=seed, plus=True))
    assert failed(fit) == failed(analyse("projection", from_=fit, replicates=0)) == ""


def test_a_fishery_that_has_all_but_closed_passes_quietly():
    assert failed(vpa(Stock(plus=True, f=np.outer([*[0.6] * 8, *[0.01] * 4], SELECTION)))) == ""


def test_a_light_fishery_on_a_short_lived_stock_passes_quietly():
    stock = Stock(plus=True, m=1.2, f=np.outer([0.15] * 12, SELECTION))
    assert failed(vpa(stock, natural_mortality=1.2)) == ""


def test_a_terminal_f_that_collapsed():
    fit = vpa(terminal_f=by_age(0.026 * SELECTION))
    assert "far below M" in failed(fit) and "Check 'terminal_f'" in failed(fit)
    assert "times the largest on record" in failed(analyse("projection", from_=fit, replicates=0))


def test_a_terminal_f_far_above_the_past():
    assert "and the catch has not moved with it" in failed(vpa(terminal_f=by_age(8 * SELECTION)))


def test_a_trend_that_the_survey_contradicts():
    survey = STOCK.survey() * np.array([*[1] * 7, 0.8, 0.5, 0.3, 0.2, 0.15])[:, None]
    data = {"catch_numbers": table(STOCK.catch, plus=True), "natural_mortality": 0.2, "terminal_f": table(STOCK.f)}
    assert "the surveys contradict the trend" in failed(analyse("vpa", data | {"survey": survey}))
    assert failed(analyse("vpa", data | {"survey": [survey, STOCK.survey()]})) == ""


def test_files_in_the_wrong_roles_give_no_spawners():
    assert "SSB is 0 in 2001-2012. Check 'maturity'" in failed(vpa(maturity=0, natural_mortality=0))


def test_weights_in_grams_in_one_year():
    weights = np.tile(STOCK.weights, (12, 1))
    weights[7] *= 1000
    assert "from 2007 to 2008, more than recruitment" in failed(vpa(stock_weights=table(weights)))


@pytest.mark.parametrize(
    ("factor", "message"), [(0, "SSB is 0 in 2012"), (12, "more than recruitment"), (67, "more than")]
)
def test_an_ssb_that_is_wrong_for_any_reason(factor, message):
    fitted, data, *_ = vpa()._chain
    last = np.array([label[:3] == ("ssb", "", 2012) for label in fitted.labels])
    wrong = replace(fitted, values=np.where(last, factor * fitted.values, fitted.values))
    assert message in " ".join(plausibility.review(wrong, data))


@pytest.mark.filterwarnings("error")
def test_an_oldest_age_that_is_empty_in_one_year_passes_quietly():
    fitted, data, *_ = vpa()._chain
    empty = np.array([label[:4] == ("n", "", 2005, 6) for label in fitted.labels])
    assert empty.any() and plausibility.review(replace(fitted, values=np.where(empty, 0, fitted.values)), data) == []


def test_numbers_in_the_wrong_unit():
    data = {"numbers": table(1000 * STOCK.numbers), "fishing_mortality": table(STOCK.f), "natural_mortality": 0.2}
    data |= {"stock_weights": by_age(STOCK.weights), "catch_total": {2011: float(STOCK.catch[-2] @ STOCK.weights)}}
    assert "largest on record. Check the stock's numbers" in failed(analyse("projection", data))
