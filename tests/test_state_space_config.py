"""SAM's model.cfg and the keys in plain words: what is read, and what is refused."""

import json
import re

import numpy as np
import pytest
import yaml
from pydantic import ValidationError
from state_space_stock import Simulated, series
from support import cli

from yearclass.data.readers.sam_config import read_config
from yearclass.errors import InputError
from yearclass.methods.state_space import MODEL
from yearclass.methods.state_space.settings import Settings

STOCK = Simulated(years=10, ages=4)
KEYS = {
    "minAge": "1",
    "maxAge": "4",
    "maxAgePlusGroup": "1",
    "keyLogFsta": "0 1 2 2\n-1 -1 -1 -1",
    "keyLogFpar": "-1 -1 -1 -1\n0 1 2 2",
    "keyVarObs": "0 0 0 0\n1 1 1 1",
    "obsCorStruct": '"ID" "AR"',
    "keyCorObs": "NA NA NA\n0 0 0",
    "fbarRange": "2 3",
    "keyScaledYears": "",
    "fracMixN": "0 0 0 0",
    "keyMatureMean": "0 1 2 3",
}


@pytest.fixture
def read(tmp_path):
    def read(**changes):
        text = "".join(f"${key}\n# About {key}\n {rows} \n\n" for key, rows in (KEYS | changes).items())
        (tmp_path / "model.cfg").write_text("# Saved\n" + text, encoding="utf-8", newline="\r\n")
        return read_config(tmp_path / "model.cfg")

    return read


def model(data=None, **keys):
    return MODEL(Settings(**keys), STOCK.dataset(**data or {}))


def test_a_configuration_survives_json_and_yaml(read):
    config = read(constRecBreaks="2004.5", keyXtraSd="1 2003 2 0")
    assert (config["keyCorObs"], config["obsCorStruct"]) == ([[-1, -1, -1], [0, 0, 0]], ["ID", "AR"])
    assert "keyMatureMean" not in config
    stored = yaml.safe_load(yaml.safe_dump(json.loads(Settings(config=config).model_dump_json())))
    assert Settings(**stored).config == config


@pytest.mark.parametrize(
    ("key", "rows", "cause"),
    [
        ("corFlag", "3", "not supported"),
        ("corFlag", "4", "not supported"),
        ("corFlag", "2 2", "Several catch fleets"),
        ("stockRecruitmentModelCode", "61", "holds 61"),
        ("keyBiomassTreat", "-1 1", "holds 1"),
        ("obsLikelihoodFlag", '"LN" "ALN"', "holds ALN"),
        ("obsCorStruct", '"ID" NA', "tags"),
        ("predVarObsLink", "-1 -1 -1 -1\n0 -1 NA NA", "linked to the prediction"),
        ("keyVarLogP", "0", "not supported"),
        *[(key, "0.001", "heavy tails") for key in ("fracMixF", "fracMixN", "fracMixObs")],
        *[(f"{key}Model", "1", "process model") for key in ("stockWeight", "catchWeight", "mature", "mortality")],
        ("logNMeanAssumption", "0 1", "bias correction"),
        ("initState", "1", "prior"),
        ("keyLogFsta", "0 1 2 2\n3 4 5 5", "Several catch fleets"),
        ("corflag", "2", r"is it \$corFlag"),
        ("keyVarObs", "0 0 0\n1 1 1", "row for 3 ages"),
        ("keyVarObs", "0 0 0 0", "is for 1 fleets"),
        ("keyVarLogN", "0 1 x 1", "holds 'x'"),
        ("keyVarLogN", "0 1 1.5 1", "whole number"),
        ("noScaledYears", "2", "asks for 2 years"),
        ("keyXtraSd", "3 2003 2 0", "rows of a fleet"),
    ],
)
def test_what_is_not_supported_is_refused_by_name_and_line(read, tmp_path, key, rows, cause):
    with pytest.raises(InputError, match=rf"model.cfg, line \d+: \${key} .*{cause}") as refusal:
        read(**{key: rows})
    line = int(re.search(r"line (\d+)", str(refusal.value))[1])
    assert (tmp_path / "model.cfg").read_text("utf-8").splitlines()[line - 1] == f"${key}"


def test_check_refuses_with_exit_code_2(tmp_path):
    (tmp_path / "model.cfg").write_text("$corFlag\n3\n", "utf-8")
    (tmp_path / "study.yaml").write_text("name: s\nanalyses: {fit: {method: state-space, config: model.cfg}}", "utf-8")
    assert "$corFlag holds 3" in cli("check", tmp_path / "study.yaml", code=2)


def test_an_inline_configuration_is_checked_too():
    with pytest.raises(ValidationError, match="fracMixObs"):
        Settings(config={"fbarRange": [2, 3], "fracMixObs": [0, 0.001]})


def test_absent_keys_take_the_defaults():
    by_file, by_words = model(config={"fbarRange": [2, 3]}).keys, model(fbar_ages=(2, 3)).keys
    assert repr(by_file) == repr(by_words)
    assert by_file.f_states.tolist() == by_file.fleets[1].catchability.tolist() == [0, 1, 2, 2]
    assert by_file.n_variance.tolist() == [0, 1, 1, 1]


def test_ages_narrower_than_the_files_are_pooled():
    inputs = model(config={"minAge": 2, "maxAge": 3, "fbarRange": [2, 3]}).inputs
    for fleet, values in zip(inputs.fleets, (STOCK.catch, STOCK.index), strict=True):
        assert fleet.values == pytest.approx(np.column_stack([values[:, 1], values[:, 2:].sum(axis=1)]))
    assert STOCK.weights[2] < inputs.stock_weights[0, -1] < STOCK.weights[3]


def test_named_groups_share_across_fleets():
    surveys = {"survey": {"variance_groups": {1: "young", 3: "old"}}}
    keys = model(fbar_ages=(2, 3), catch={"variance_groups": {2: "old"}}, surveys=surveys).keys
    assert [fleet.variance.tolist() for fleet in keys.fleets] == [[0, 1, 1, 1], [2, 2, 1, 1]]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"fixVarToWeight": "1"}, "no weights are given"),
        ({"keyXtraSd": "1 1990 2 0"}, "No observation bears on logXtraSd_0"),
        ({"keyLogFsta": "-1 0 1 1\n-1 -1 -1 -1"}, "Ages 1 are set to be unfished"),
        ({"keyLogFpar": "-1 -1 -1 -1\n-1 0 1 1"}, "catchability is 1"),
        ({"keyBiomassTreat": "-1 0"}, "has no effect"),
    ],
)
def test_nothing_in_a_configuration_is_passed_over(read, changes, said):
    made = model(config=read(**changes))
    assert any(said in warning for warning in [*made.alerts, *made.warnings])


def test_keys_beside_a_configuration(read):
    overridden = model(config=read(), fbar_ages=(1, 2))
    assert overridden.fbar_ages == (1, 2)
    assert any("overrides" in note for note in overridden.notes)
    for keys in ({"recruitment": "ricker"}, {"surveys": {"survey": {"correlation": "ar1"}}}):
        with pytest.raises(ValidationError, match="cannot stand beside 'config'"):
            Settings(config=read(), **keys)


def test_data_that_do_not_match_a_configuration_are_refused(read):
    two = {"survey": [series("a", STOCK.index), series("b", STOCK.ssb)]}
    with pytest.raises(InputError, match="is for 2 fleets, but the data have 3"):
        model(two, config=read())
    assert model(two, config=read(), surveys={"a": None}).inputs.fleets[1].name == "a"
    with pytest.raises(InputError, match="order of the configuration"):
        model(two, config=read(keyBiomassTreat="-1 -1"), surveys={"b": None})
    with pytest.raises(InputError, match="keyCorObs needs a key"):
        model(config=read(keyCorObs="NA NA NA\nNA NA NA"))


@pytest.mark.parametrize(
    ("data", "keys", "cause"),
    [
        ({}, {"fbar_ages": None}, "'fbar_ages' is needed"),
        ({}, {"f_groups": [1, 7]}, "'f_groups' names 7"),
        ({}, {"hold": {"sigma": 1}}, "the parameters are: logFpar_0"),
        ({}, {"years": (2008, 2010)}, "4 years at least"),
        ({}, {"unfished_ages": [2, 3]}, "no age of mean F"),
        ({}, {"surveys": {"survey": {"biomass": "ssb"}}}, "has ages"),
        ({}, {"catch": {"likelihood_weights": "variance"}}, "has none for it"),
        ({}, {"recruitment_breaks": [2005]}, "needs 'recruitment: constant'"),
        ({"survey_likelihood_weights": [series(name, STOCK.index) for name in "ab"]}, {}, "match no survey"),
    ],
)
def test_bad_keys_are_refused_before_any_fit(data, keys, cause):
    with pytest.raises(ValueError, match=cause):
        model(data, **{"fbar_ages": (2, 3)} | keys)
