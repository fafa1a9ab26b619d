"""Other readings of two papers, which the ledger does not use, against values computed independently."""

from dataclasses import replace

import numpy as np
from pytest import approx
from support import ROOT

from yearclass import dynamics, reference_points
from yearclass.methods.survey_separable.design import Design
from yearclass.methods.survey_separable.fitting import fitter_for
from yearclass.papers.data import paper_tables
from yearclass.papers.de_cardenas.inputs import prose_response
from yearclass.papers.printed import transcribe
from yearclass.papers.vazquez_cervino.inputs import estimates, expected_index
from yearclass.resampling.solver import minimise
from yearclass.study.checking import StudyData
from yearclass.study.loading import Study


def test_reference_efforts_on_the_mean_of_start_and_end_biomass():
    response = prose_response(transcribe(ROOT / "resources" / "de-cardenas"), first_age=2)

    def curve(effort, rows):
        z = response.z(effort, rows)
        return effort * ((dynamics.survivorship(z, False) * (1 + np.exp(-z)) / 2) @ response.fishable_weight[0])

    search = curve, reference_points.search_grid(10), 1
    found = [reference_points.tenth_of_slope(*search)[0], reference_points.first_peak(*search)[0]]
    assert found == approx([0.43, 0.61], abs=0.005)


def test_without_bounds_most_fits_of_the_simulated_cod_survey_have_a_negative_rate():
    study, count = Study(ROOT / "config" / "vazquez-cervino.yaml"), 1000
    model = StudyData(study, paper_tables(study)).prepare()["separable"].model
    observed, fitter = (
        model.observed,
        fitter_for(Design(model.observed, replace(model.design.structure, bounded=False))),
    )
    truth = np.log(expected_index(estimates(transcribe(study.printed))))[observed.row, observed.column]
    surveys = truth + np.random.default_rng(1).normal(0, 0.65, (count, len(truth)))
    start = fitter.refit(truth[None], fitter.starts()[0], fitter.starts()[1:4]).parameters
    unbounded = np.full(fitter.searched(start).shape[1], np.inf)
    starts = np.tile(fitter.searched(start), (count, 1))
    rates = minimise(fitter.objective(surveys), starts, np.arange(count), (-unbounded, unbounded)).parameters
    # The independent figure is from a simulation too, of a size not known: allow for a few hundred surveys.
    assert (rates < 0).any(axis=1).mean() == approx(0.69, abs=0.07)
