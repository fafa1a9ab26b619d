from pytest import approx
from support import Stock, pick, table

import yearclass


def test_the_mark_of_simulated_data_survives_the_python_api(tmp_path):
    (tmp_path / "survey.csv").write_text("SIMULATED\n" + Stock().survey(sd=0.1).to_csv())
    survey = yearclass.read(tmp_path / "survey.csv")
    result = yearclass.analyse("survey-separable", survey=survey, natural_mortality=0.2, replicates=0, peels=0)
    assert result.estimates["unit"].str.contains("simulated").all()


def test_a_frame_from_read_keeps_its_timing_and_plus_group(tmp_path):
    stock = Stock(plus=True)
    spring, autumn = (stock.survey(timing) for timing in (0.25, 0.75))
    fleets = [
        f"{name}\n2001 2012\n1 1 {when} {when}\n1 6\n" + index.set_axis([1] * 12).to_csv(sep=" ", header=False)
        for name, when, index in (("spring", 0.25, spring), ("autumn", 0.75, autumn))
    ]
    (tmp_path / "survey.dat").write_text("Two surveys\n102\n" + "".join(fleets))
    data = {"survey": yearclass.read(tmp_path / "survey.dat"), "natural_mortality": 0.2}
    fit = yearclass.analyse("survey-separable", data, plus_group=True, full_recruitment_age=3, replicates=0, peels=0)
    assert pick(fit, "year_effect") == approx(stock.year_effect, abs=1e-5)

    table(stock.catch, plus=True).to_csv(tmp_path / "catch.csv")
    data = {"catch_numbers": yearclass.read(tmp_path / "catch.csv"), "natural_mortality": 0.2}
    vpa = yearclass.analyse("vpa", data, terminal_f=table(stock.f))
    assert pick(vpa, "n", age=6)[:-1] == approx(stock.numbers[:, -1])
