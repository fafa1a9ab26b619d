"""Folders that can be read in more than one way: what is taken, and what is flagged. The stocks are simulated."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from stock_files import (
    CATCH,
    DISCARDS,
    INDEX,
    LANDINGS,
    OTHER_INDEX,
    TOTAL,
    WEIGHTS,
    M,
    csv,
    flagged,
    long,
    lowestoft,
    places,
    sam_files,
    tuning,
)


@pytest.mark.parametrize(
    ("files", "rival"),
    [
        (sam_files("north/", CATCH * 0.3) | sam_files("south/", CATCH * 0.7), "south/cn.dat"),
        (sam_files("", CATCH[:-1]) | sam_files("WG2013/"), "WG2013/cn.dat (to 2012)"),
        (sam_files("2012/", CATCH[:-1]) | {"2013/cn.dat": lowestoft(CATCH)}, "2013/cn.dat (to 2012)"),
        (sam_files() | {"update/sw.dat": lowestoft(WEIGHTS * 1.2)}, "update/sw.dat"),
    ],
)
def test_a_rival_in_another_folder_is_flagged(discover, files, rival):
    assert f"It differs from {rival}" in flagged(discover(files))


def test_copies_and_last_years_files_draw_no_flag(discover):
    files = sam_files("2013/") | sam_files("2013/data/") | sam_files("2012/", CATCH[:-1] * 1.01, WEIGHTS[:-1] * 0.9)
    assert "differs" not in flagged(discover(files))


@pytest.mark.parametrize(
    "files",
    [
        {"canum_beam.csv": csv(CATCH * 0.3), "canum_total.csv": csv(CATCH)},
        {"canum.xlsx": {"Beam": CATCH * 0.3, "Total": CATCH}},
        {"canum.xlsx": {"backup": CATCH * 0.9, "cod": CATCH}},
        {"cn_v9.csv": csv(CATCH * 0.9), "cn_v10.csv": csv(CATCH), "cn_v1.csv": csv(CATCH * 0.8)},
        sam_files("WG2012/", CATCH * 0.9) | sam_files("WG2013/"),
        sam_files("draft/", CATCH * 0.9) | sam_files("final/"),
    ],
)
def test_the_whole_catch_and_its_latest_version_are_taken(discover, files):
    assert_allclose(discover(files).dataset["catch_numbers"].values, CATCH, rtol=1e-6)


def test_a_table_that_reaches_the_last_catch_goes_before_a_plainer_name(discover):
    files = sam_files(weights=WEIGHTS[:-1]) | {"sw_b.dat": lowestoft(WEIGHTS)}
    files |= {"tun.dat": tuning(Q3=INDEX[:-1]).replace("2012", "2011", 1), "tun_b.dat": tuning(Q3=INDEX)}
    found = places(discover(files))
    assert (found["stock_weights"], found["survey"]) == ("sw_b.dat", "tun_b.dat")


REWORKED = INDEX * np.exp(np.random.default_rng(1).normal(0, 0.15, INDEX.shape))


@pytest.mark.parametrize(("old", "new"), [("_2012", "_2013"), ("", "_revised"), ("_v1", "_v2")])
def test_two_versions_of_a_survey_count_once(discover, old, new):
    found = discover({f"ibts_q3{old}.csv": csv(REWORKED), f"ibts_q3{new}.csv": csv(INDEX)})
    assert list(found.overlapping) == [f"ibts_q3{old}"]


def test_surveys_of_two_files_that_agree_closely_are_flagged(discover):
    files = {"a.dat": tuning(IBTS=INDEX), "b.dat": tuning(GAM=REWORKED), "c.dat": tuning(BTS=OTHER_INDEX)}
    assert [line for line in discover(files).checks if "agree closely" in line and "'IBTS' and 'GAM'" in line]
    assert "'BTS'" not in flagged(discover({}))


@pytest.mark.parametrize("other", ["tun_corrected.dat", "bts/tun.dat"])
def test_a_survey_that_is_not_read_is_flagged_unless_it_is_a_copy(discover, other):
    assert "not read" not in flagged(discover(sam_files() | {"tun.dat": tuning(A=INDEX), other: tuning(A=INDEX)}))
    assert f"than those that are: {other}" in flagged(discover({other: tuning(A=REWORKED)}))


def test_a_surveys_own_quarter_goes_before_those_of_its_file(discover):
    found = discover({"survey_q1_q3.csv": long(Q1=INDEX, Q3=OTHER_INDEX), "survey_q3-4.csv": csv(REWORKED)})
    assert [survey.timing for survey in found.dataset.all("survey")] == [0.125, 0.625, 0.75]


def test_discards_keep_a_unit_of_their_own(discover):
    files = {"lanum.txt": lowestoft(LANDINGS * 1000), "dinum.txt": lowestoft(DISCARDS, 22, "(thousands)")}
    found = discover(files | {"wela.txt": csv(WEIGHTS), "laton.txt": csv((LANDINGS * WEIGHTS).sum(axis=1))})
    assert found.units.numbers == "fish"
    assert_allclose(found.dataset["catch_numbers"].values, CATCH * 1000, rtol=1e-6)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"lanum.txt": csv(LANDINGS), "dinum.txt": csv(DISCARDS * 1000)}, "Is that their unit?"),
        ({"lanum.txt": csv(LANDINGS * 1000), "dinum.txt": csv(DISCARDS)}, "Is that their unit?"),
        ({"canum.txt": lowestoft(LANDINGS, 2, "Landings at age")}, "Its title says landings"),
        ({"canum.txt": csv(LANDINGS), "diton.txt": csv(TOTAL / 3)}, "taken to include the discards in diton.txt"),
        ({"laton.txt": csv(TOTAL), "diton.txt": csv(TOTAL / 3)}, "without the discards in diton.txt"),
        ({"canum.txt": csv(CATCH[:-1]), "lanum.txt": csv(LANDINGS)}, "ends in 2011, but lanum.txt runs to 2012"),
        ({"canum.txt": csv(CATCH), "bycatch_numbers.csv": csv(CATCH * 0.4)}, "Is it a further catch"),
        ({"canum_beam.txt": csv(CATCH * 0.3), "canum_otter.txt": csv(CATCH * 0.7)}, "add them up first"),
        ({"catch_at_age_tonnes.csv": csv(CATCH * WEIGHTS)}, "It says 't', but is taken for numbers"),
    ],
)
def test_a_catch_that_may_not_be_the_whole_in_numbers_is_flagged(discover, files, words):
    assert words in flagged(discover(files))


def test_shares_at_age_are_no_catch(discover):
    assert "catch_numbers" not in discover(sam_files(catch=CATCH / CATCH.sum(axis=1, keepdims=True))).chosen


def config(first, last):
    return f"$minAge\n1\n$maxAge\n6\n$fbarRange\n{first} {last}\n"


@pytest.mark.parametrize(("old", "new"), [("model_2012", "model_2013"), ("model_old", "model_wg")])
def test_the_latest_of_two_configs(discover, old, new):
    found = discover(sam_files() | {f"{old}.cfg": config(2, 4), f"{new}.cfg": config(3, 5)})
    assert found.fbar_ages == (3, 5)
    assert (f"differ from {old}.cfg" in flagged(found)) == ("old" not in old)


def test_settings_that_a_script_changes_are_flagged(discover):
    script = "conf$keyVarF[1, ] <- 0:5\nconf$corFlag = 0\nif (conf$fbarRange == 1) print(conf$keyQpow)"
    found = discover(sam_files() | {"model.cfg": config(2, 4), "model.R": script})
    assert "model.R sets SAM's corFlag, keyVarF. No script is run" in flagged(found)


def test_surveys_of_several_files_have_no_known_order_in_a_config(discover):
    found = discover(sam_files() | {"model.cfg": config(2, 4), "ibts.csv": csv(INDEX), "bts.csv": csv(OTHER_INDEX)})
    assert "take the surveys in their order here" in flagged(found)


def test_data_that_cannot_be_read_are_flagged(discover):
    files = {"cn_2013.csv": csv(CATCH).replace("2012,", "2012,x"), "pf.dat": lowestoft(M * 10), "dn.dat": csv(0 * M)}
    files |= {"notes.txt": "Words.", "old/cn.dat": "Words."}
    assert "the draft lacks them: cn_2013.csv, pf.dat." in flagged(discover(sam_files("", CATCH[:-1]) | files))


def test_light_fish_in_grams_do_not_make_a_catch_of_millions_of_tonnes(discover):
    files = {
        "cn.dat": lowestoft(CATCH * 1e4, 2, "(thousands)"),
        "cw.dat": csv(WEIGHTS * 10),
        "la.dat": csv(TOTAL * 100),
    }
    found = discover(files)
    assert (found.units.numbers, found.units.weight) == ("thousands", "g")
    assert_allclose(found.dataset["catch_total"].values[:, 0], TOTAL * 100)


def test_landings_and_discards_in_folders_of_their_own(discover):
    found = discover({"landings/lanum.txt": csv(LANDINGS), "discards/dinum.txt": csv(DISCARDS)})
    assert_allclose(found.dataset["catch_numbers"].values, CATCH)


def test_a_survey_at_age_in_kilograms_is_flagged(discover):
    assert "It says 'kg'" in flagged(discover({"survey_kg_per_hour.csv": csv(INDEX * WEIGHTS)}))
