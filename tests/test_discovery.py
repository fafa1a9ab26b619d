"""Finding the roles of a folder's files. The stocks are simulated, but for those of the last test."""

from pathlib import PurePath

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from r_files import R, fl_index, fl_stock, matrix, quant, save, save_rds
from stock_files import (
    CATCH,
    DISCARDS,
    INDEX,
    LANDINGS,
    MATURITY,
    OTHER,
    OTHER_INDEX,
    SSB,
    STOCK,
    TOTAL,
    WEIGHTS,
    YEARS,
    M,
    cohorts,
    csv,
    flagged,
    long,
    lowestoft,
    places,
    said,
    sam_files,
    tuning,
)
from support import pick, table

from yearclass.errors import InputError
from yearclass.study.discovery import Discovery, names

NAMES = {
    "catch_numbers": "cn canum X-CANUM her_sd25_canum caa_pma catage catch.n catchN catch_at_age cn2023 cod347canum",
    "landings_numbers": "canum_landings catch_numbers_no_discards ln lanum latage landings.n landings_at_age",
    "discards_numbers": "dn dinum X-DISNUM datage discards.n",
    "catch_weights": "weca_incl_discards cw weca wcatch catch.wt waa.catch catchMeanWeight weight_at_age_catch",
    "landings_weights": "lw wela wland wlandings landings.wt land.mean.weight",
    "discards_weights": "weca_discards dw wedi wdiscards dis.mean.weight",
    "stock_weights": "sw west wstock stock_waa stock.wt mean_weight_at_age",
    "natural_mortality": "nm natmor natmort stock_M M M_pma natMor natural.mortality",
    "maturity": "mo mat stock_maa matprop propMat prop_mature",
    "f_before_spawning": "pf fprop propf harvest.spwn",
    "m_before_spawning": "pm mprop propm m.spwn",
    "landed_fraction": "lf landfrac land.frac",
    "survey": "survey_ibts fleet cpue index ssb_index survey_numbers_at_age",
    "numbers": "n naa natage stock.n",
    "fishing_mortality": "f faa fatage harvest",
    names.NO_ROLE: "survey_cv log_n catch_at_length",
}


@pytest.mark.parametrize("role", NAMES)
def test_usual_names(role):
    for name in NAMES[role].split():
        assert names.meaning(names.plain_names([PurePath(f"{name}.csv")])[0]).role == role, name


@pytest.mark.parametrize("form", ["PLE7E{}.DAT", "sol4{}23.txt", "COD.{}", "sw_cod_{}.dat"])
def test_the_name_of_the_stock_around_a_role(form):
    plain = names.plain_names([PurePath(form.format(code)) for code in ("CN", "SW", "NM", "MO")])
    assert [names.meaning(name).role for name in plain] == [
        "catch_numbers",
        "stock_weights",
        "natural_mortality",
        "maturity",
    ]


def test_landings_and_discards_add_up(discover, tmp_path):
    parts = {"lanum": (LANDINGS, 2), "discards": (DISCARDS, 22), "wela": (WEIGHTS, 3), "wedi": (WEIGHTS / 2, 23)}
    parts |= {"west": (WEIGHTS, 4), "natmor": (M, 5), "matprop": (MATURITY, 6)}
    parts["laton"] = ((LANDINGS * WEIGHTS).sum(axis=1), 1)
    found = discover({f"{name}.txt": lowestoft(*part) for name, part in parts.items()})
    assert_allclose(found.dataset["catch_weights"].values * CATCH, (LANDINGS + DISCARDS / 2) * WEIGHTS, rtol=1e-6)
    assert "laton.txt: is the landings alone" in said(found)
    assert_allclose(pick(cohorts(found, tmp_path), "recruitment"), STOCK.numbers[:, 0], rtol=1e-4)


@pytest.mark.parametrize(
    ("given", "discards", "codes", "words"),
    [
        (LANDINGS, DISCARDS, (1, 1), "the discards exceed it"),
        (CATCH * 0.9, CATCH * 0.1, (2, 22), "its type code is 2"),
        (CATCH, DISCARDS, (25, 22), "It is taken to include dn.dat"),
    ],
)
def test_whether_a_file_called_catch_holds_the_discards(discover, given, discards, codes, words):
    found = discover(sam_files() | {"cn.dat": lowestoft(given, codes[0]), "dn.dat": lowestoft(discards, codes[1])})
    assert_allclose(found.dataset["catch_numbers"].values, CATCH, rtol=1e-6)
    assert words in said(found)


def test_numbers_landed_in_place_of_their_share(discover):
    found = discover(sam_files() | {"lf.dat": lowestoft(LANDINGS)})
    assert_allclose(found.dataset["landed_fraction"].values, LANDINGS / CATCH, rtol=1e-6)


def test_a_name_outranks_a_type_code(discover, tmp_path):
    parts = {"X-DISTON": 0 * M, "X-DISNUM": 0 * M, "a": M / 2, "b": 0 * M}
    files = {f"{name}.txt": lowestoft(values, 5 + number % 2) for number, (name, values) in enumerate(parts.items())}
    parts = {"CANUM": CATCH, "WECA": WEIGHTS, "WEST": WEIGHTS, "NATMOR": M, "MATPROP": MATURITY}
    files |= {f"X-{name}.txt": lowestoft(values, code) for code, (name, values) in enumerate(parts.items(), 10)}
    found = discover(files)
    assert_allclose(pick(cohorts(found, tmp_path), "ssb"), SSB, rtol=1e-4)
    assert "Not used: a.txt: could be natural_mortality, in place of X-NATMOR.txt" in said(found)
    assert "b.txt: would be maturity by its type code, 6, but every value is 0" in said(found)


def test_titles_and_type_codes_where_names_say_nothing(discover):
    files = {
        "a1.txt": lowestoft(CATCH, 1, "Catch in numbers"),
        "a2.txt": lowestoft(M, 5),
        "a3.txt": lowestoft(CATCH, 6),
    }
    found = discover(files)
    assert places(found) == {"catch_numbers": "a1.txt", "natural_mortality": "a2.txt"}
    assert said(found).count("CHECK: Its name does not tell its role") == 2
    assert list(found.lacking) == ["maturity", "stock_weights"]


def test_frasyr(discover, tmp_path):
    parts = {"caa": CATCH, "waa": WEIGHTS * 200, "maa": MATURITY, "M": M}
    found = discover({f"stock_{name}.csv": table(values).T.to_csv() for name, values in parts.items()})
    assert (found.units.numbers, found.units.weight, found.lacking) == ("millions", "g", {})
    assert "CHECK: It is assumed that stock_caa.csv is in millions and stock_waa.csv is in g" in said(found)
    assert_allclose(pick(cohorts(found, tmp_path), "ssb"), SSB * 200, rtol=1e-4)


@pytest.mark.parametrize(
    "files",
    [
        {"cn.dat": lowestoft(CATCH * 1000)},
        {"cn.dat": lowestoft(CATCH * 1000, 2, "Catch (thousands)"), "la.dat": lowestoft(TOTAL, 1, "(tonnes)")},
        {"cn.dat": lowestoft(CATCH / 1000)},
        {"cw.dat": lowestoft(WEIGHTS * 1000, 3, "(kg)")},
        {"sw.dat": lowestoft(WEIGHTS * 1000)},
        {"cw.dat": lowestoft(WEIGHTS, 3, "Cod in 7.g")},
        {"la.dat": lowestoft(TOTAL / 1000)},
        {"mo.dat": lowestoft(MATURITY * 100)},
    ],
)
def test_units_follow_from_the_values(discover, tmp_path, files):
    found = discover(sam_files() | {"la.dat": lowestoft(TOTAL)} | files)
    assert_allclose(pick(cohorts(found, tmp_path), "ssb"), SSB, rtol=1e-4)
    assert_allclose(found.dataset["catch_total"].values[:, 0], TOTAL, rtol=1e-6)


def test_a_total_that_disagrees(discover):
    assert "typically 0.6 times the total in caton.txt, in t. They should agree" in said(
        discover(sam_files() | {"caton.txt": csv(TOTAL / 0.6)})
    )


def test_a_sam_folder(discover, tmp_path):
    config = "$minAge\n# a comment\n 1\n$maxAge\n 6\n$maxAgePlusGroup\n 0 0\n$fbarRange\n# ages 1 to 9\n 3 5\n"
    files = sam_files("data/") | {"data/survey.dat": tuning(Q3=INDEX), "data/survey_all.dat": tuning(Q1=OTHER_INDEX)}
    for within in ("", "data"):
        found = discover(files | {"conf/model.cfg": config, "run/other.cfg": "1 6"}, within)
        assert (found.config.resolve(), found.fbar_ages, found.plus_group) == (
            tmp_path / "conf/model.cfg",
            (3, 5),
            False,
        )
        assert [survey.name for survey in found.dataset.all("survey")] == ["Q3"]


def test_a_taf_repository(discover):
    files = sam_files("boot/data/") | sam_files("boot/initial/data/") | {"boot/data/fleet.txt": tuning(Q3=INDEX)}
    files |= sam_files("boot/library/stockassessment/", OTHER.catch)
    files |= {"data/catage.csv": csv(CATCH), "data/survey_q3.csv": csv(INDEX), "output/natage.csv": csv(STOCK.numbers)}
    files["model.R"] = 'range(x)[c("minfbar", "maxfbar")] <- c(2, 4)\n# setPlusGroup(x, 4)\nx <- setPlusGroup(x, 5)'
    found = discover(files)
    assert {place.rpartition("/")[0] for role, place in places(found).items() if role != "numbers"} == {"boot/data"}
    assert (found.fbar_ages, found.plus_age, found.plus_group) == ((2, 4), 5, True)
    assert_allclose(found.dataset["numbers"].values, STOCK.numbers)
    assert_allclose((found.dataset["stock_weights"].values, found.dataset["maturity"].values), (WEIGHTS, MATURITY))
    assert "data/catage.csv: is not of one set with boot/data/cn.dat" in said(found)


def test_taf_tables(discover):
    parts = {"latage": LANDINGS, "datage": DISCARDS, "catage": CATCH, "wcatch": WEIGHTS, "wstock": WEIGHTS}
    parts |= {"natmort": M, "maturity": MATURITY, "survey_ibts_q3": INDEX, "survey_spring": OTHER_INDEX}
    summary = pd.DataFrame({"Year": range(2001, 2013), "SSB_lo": SSB / 2, "SSB": SSB, "Catch": TOTAL, "Fbar": 0.4})
    files = {f"data/{name}.csv": csv(values) for name, values in parts.items()}
    found = discover(files | {"output/summary.csv": summary.to_csv(index=False)})
    assert [(survey.timing, survey.duration) for survey in found.dataset.all("survey")] == [(0.625, 0.25), (None, None)]
    assert (list(found.lacking), found.overlapping) == (["timing of survey_spring"], {})
    assert_allclose(found.dataset["ssb"].values[:, 0], SSB)
    assert "output/summary.csv (Fbar): no method takes mean F" in said(found)
    assert_allclose(found.dataset["landed_fraction"].values, LANDINGS / CATCH)


def test_a_long_table_of_surveys(discover):
    rows = [
        f"{name},{2001 + y},{1 + a},{INDEX[y, a]},0.3,{time}"
        for name, time in (("A", 0.1), ("B", 0.8))
        for y, a in np.ndindex(INDEX.shape)
    ]
    found = discover({"surveys.csv": "\n".join(["fleet,year,age,index,cv,timing", *rows])})
    assert [(survey.name, survey.timing) for survey in found.dataset.all("survey")] == [
        ("A index", 0.1),
        ("B index", 0.8),
    ]


def test_a_workbook_of_sheets(tmp_path):
    with pd.ExcelWriter(tmp_path / "cod.xlsx") as book:
        for title, values in {"Catch numbers": CATCH, "Weights (g)": WEIGHTS * 1000, "M": M, "Survey": INDEX}.items():
            table(values).to_excel(book, sheet_name=title)
    found = Discovery(tmp_path)
    assert set(found.chosen) == {"catch_numbers", "catch_weights", "stock_weights", "natural_mortality", "survey"}
    assert (found.dataset["survey"].name, found.units.weight) == ("Survey", "g")


def test_stocks_are_never_mixed(discover):
    files = sam_files("cod_") | sam_files("had_", OTHER.catch)
    del files["had_nm.dat"], files["cod_mo.dat"]
    found = discover(files)
    assert {place[:4] for place in places(found).values()} == {"cod_"}
    assert "maturity" in found.lacking
    assert "differs from had_cn.dat. If these are fleets" in said(found)


def test_loose_files_of_another_stock_do_not_complete_an_flstock(discover, tmp_path):
    save_rds(tmp_path / "cod.rds", fl_stock({"catch.n": quant(CATCH), "stock.wt": quant(WEIGHTS), "m": quant(M)}))
    assert list(discover(sam_files("", OTHER.catch)).lacking) == ["maturity"]


def test_several_stocks_in_folders(discover):
    with pytest.raises(InputError, match=r"several stocks\. Give the folder of one, such as: cod, had"):
        discover(sam_files("cod/") | sam_files("had/", OTHER.catch))


def test_the_latest_version_and_no_trial(discover):
    files = (
        sam_files("2011/", CATCH[:-1]) | sam_files("2012/") | sam_files("old/") | {"2012/nm_sens.dat": lowestoft(M / 2)}
    )
    assert sorted(places(discover(files)).values()) == sorted(sam_files("2012/"))


def test_an_index_file_keeps_a_set_together(discover):
    files = sam_files() | {
        "sw_c.dat": lowestoft(WEIGHTS * 0.9),
        "tun_b.dat": tuning(B=INDEX),
        "tun.dat": tuning(A=INDEX),
    }
    found = discover(files | {"index.txt": "SIMULATED\n1\ncn.dat\ncw.dat\nSW_C.DAT\nnm.dat\nmo.dat\ntun_b.dat\n"})
    assert (places(found)["stock_weights"], places(found)["survey"]) == ("sw_c.dat", "tun_b.dat")


def test_surveys_that_repeat_another(discover):
    fleets = {"A": INDEX, "A-biomass": INDEX * WEIGHTS, "B": OTHER_INDEX, "C": INDEX * 3}
    assert set(discover({"survey.dat": tuning(**fleets)}).overlapping) == {"A-biomass", "C"}


def test_an_flstock_beside_a_tuning_file(discover, tmp_path):
    slots = {"landings.n": quant(LANDINGS, "tonnes"), "discards.n": quant(DISCARDS), "catch.n": quant(LANDINGS)}
    slots |= {slot: quant(WEIGHTS, "kg") for slot in ("landings.wt", "discards.wt", "stock.wt")}
    slots |= {"m": quant(M), "mat": quant(MATURITY), "stock.n": quant(STOCK.numbers), "harvest": quant(M, "hr")}
    save_rds(tmp_path / "cod.rds", fl_stock(slots, plusgroup=6))
    found = discover({"fleet.txt": tuning(Q3=INDEX)})
    assert (found.fbar_ages, found.plus_group, places(found)["survey"]) == ((2, 4), True, "fleet.txt")
    assert "(catch.n): repeats the landings" in said(found)
    assert "its unit 'hr' marks harvest rates" in said(found)
    assert_allclose(found.dataset["numbers"].values, STOCK.numbers)
    result = cohorts(found, tmp_path)
    assert_allclose(pick(result, "ssb"), SSB, rtol=1e-4)
    assert not [warning for warning in result.warnings if "unit" in warning]


def test_a_workspace_with_several_stocks(tmp_path):
    def stock(catch, m):
        return fl_stock({"catch.n": quant(catch), "stock.wt": quant(WEIGHTS), "m": quant(m)})

    indices = {"Q3": fl_index(quant(INDEX))}
    save(tmp_path / "all.RData", a_old=stock(CATCH, M / 2), cod=stock(CATCH, M), tun=indices, tun_old=indices)
    found = places(Discovery(tmp_path))
    assert (found["natural_mortality"], found["survey"]) == ("all.RData (cod$m)", "all.RData (tun$Q3)")


def test_a_sam_fit(tmp_path):
    year, age = np.mgrid[2001:2013, 1:7].reshape(2, -1)
    aux = np.r_[np.c_[year, 0 * age + 1, age], np.c_[year, 0 * age + 2, age]]
    data = {"logobs": np.log([CATCH, INDEX]).ravel(), "aux": R(aux, {"dim": aux.shape}), "years": np.unique(year)}
    data |= {"fleetTypes": (0, 2), "sampleTimes": (0, 0.6), "stockMeanWeight": matrix(WEIGHTS), "natMor": matrix(M)}
    fit = {"data": R(list(data.values()), {"names": tuple(data), "fleetNames": ("Residual catch", "Q3")})}
    fit |= {"conf": {"fbarRange": (3, 5)}, "sdrep": {"value": R(np.log(SSB), {"names": ("logssb",) * YEARS})}}
    save(tmp_path / "model.RData", fit=fit)
    found = Discovery(tmp_path)
    assert (found.dataset["survey"].name, found.dataset["survey"].timing, found.fbar_ages) == ("Q3", 0.6, (3, 5))
    for given, true in ((found.dataset["catch_numbers"], CATCH), (found.dataset["stock_weights"], WEIGHTS)):
        assert_allclose(given.values, true)
    assert_allclose(found.dataset["ssb"].values[:, 0], SSB)


def test_nothing_of_use(discover):
    with pytest.raises(
        InputError, match=r"(?s)no file's role was recognised.*weights.csv: .* its values fall with age"
    ):
        discover({"weights.csv": csv(WEIGHTS[:, ::-1]), "notes.txt": "Words."})


def test_the_numbered_indices_of_frasyr_are_not_ages(discover):
    found = discover({"caa.csv": table(CATCH, first_age=0).T.to_csv(), "index.csv": csv(INDEX[:, :2])})
    assert "survey" not in found.chosen
    assert "index.csv: its rows may be frasyr's numbered indices" in said(found)


@pytest.mark.parametrize(
    "files",
    [
        {"catch_at_age.csv": long(mean_weight=WEIGHTS, number=CATCH), "sw.csv": csv(WEIGHTS / 2)},
        {"catch.xlsx": {"Numbers": CATCH, "Weights": WEIGHTS}, "stock.xlsx": {"Weights": WEIGHTS / 2, "M": M}},
        {"cn.csv": csv(CATCH), "weights.xlsx": {"Catch": WEIGHTS, "Stock": WEIGHTS / 2}},
        {"cn.csv": csv(CATCH), "weight_at_age.csv": long(catch=WEIGHTS, stock=WEIGHTS / 2)},
        {"catch/numbers.csv": csv(CATCH), "catch/weights.csv": csv(WEIGHTS), "stock/weights.csv": csv(WEIGHTS / 2)},
        {
            "landings.csv": long(n=LANDINGS, wt=WEIGHTS),
            "discards.csv": long(n=DISCARDS, wt=WEIGHTS),
            "sw.csv": csv(WEIGHTS / 2),
        },
        {
            "catch_at_age.csv": long(landed=LANDINGS, discarded=DISCARDS),
            "cw.csv": csv(WEIGHTS),
            "sw.csv": csv(WEIGHTS / 2),
        },
    ],
)
def test_a_sheet_or_column_is_read_with_the_name_of_what_holds_it(discover, files):
    data = discover(files).dataset
    for role, true in {"catch_numbers": CATCH, "catch_weights": WEIGHTS, "stock_weights": WEIGHTS / 2}.items():
        assert_allclose(data[role].values, true)


def test_a_part_of_the_catch_with_an_unknown_name_is_flagged(discover):
    found = discover({"catch_at_age.csv": long(landings=LANDINGS, discards=DISCARDS, industrial=CATCH / 3)})
    assert "Its other series are not used: industrial" in flagged(found)


def test_a_total_beside_landings_and_discards_is_the_catch(discover):
    totals = pd.DataFrame({"year": range(2001, 2013), "landings": TOTAL * 0.6, "discards": TOTAL * 0.4, "total": TOTAL})
    found = discover({"catch.csv": totals.to_csv(index=False)})
    assert_allclose(found.dataset["catch_total"].values[:, 0], TOTAL)


def test_what_stands_beside_an_index_is_no_survey(discover):
    files = {"ibts.csv": long(month=M * 40, hauls=M * 200, index=INDEX, weight=WEIGHTS, lwr=INDEX / 2, upr=INDEX * 2)}
    files |= {f"{name}.xlsx": {"Numbers": OTHER_INDEX, "CV": M} for name in ("acoustic", "bts")}
    surveys = discover(files).dataset.all("survey")
    assert [survey.name for survey in surveys] == ["acoustic", "bts", "ibts"]
    assert_allclose(surveys[2].values, INDEX)


def test_real_folders(shared):
    plaice = Discovery(shared / "stocks" / "plaice_7e")
    assert [places(plaice)[role] for role in ("catch_numbers", "stock_weights")] == ["PLE7ECN.DAT", "PLE7ESW_C.DAT"]
    assert set(plaice.overlapping) == {"FSP-7e-biomass", "Q1SWBeam-biomass"}
    flr = Discovery(shared / "stocks" / "plaice_north_sea_flr")
    assert (flr.fbar_ages, list(flr.overlapping), flr.lacking) == ((2, 6), ["BTS-Combined (ISIS and TRIDENS)"], {})
    assert places(Discovery(shared / "stocks" / "saithe_north_sea"))["natural_mortality"] == "nm.dat"
