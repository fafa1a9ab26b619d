"""The parts that data play in a study: the keys under `data`."""

from typing import Literal, NamedTuple


class Role(NamedTuple):
    meaning: str
    dimension: Literal["numbers", "weight", "biomass", "share", "per year", "none"] = "none"
    signed: bool = False


ROLES = {
    "survey": Role("survey indices at age", "numbers"),
    "catch_numbers": Role("catch numbers at age", "numbers"),
    "landings_numbers": Role("landed numbers at age; with discards, they add up to `catch_numbers`", "numbers"),
    "discards_numbers": Role("discarded numbers at age", "numbers"),
    "catch_total": Role("total catch by year", "biomass"),
    "catch_weights": Role("mean weight at age in the catch", "weight"),
    "landings_weights": Role("mean weight at age in the landings", "weight"),
    "discards_weights": Role("mean weight at age in the discards", "weight"),
    "landed_fraction": Role("share of the catch numbers that is landed", "share"),
    "stock_weights": Role("mean weight at age in the stock", "weight"),
    "natural_mortality": Role("natural mortality M", "per year"),
    "maturity": Role("share mature at age", "share"),
    "selectivity": Role("selection at age of the fishery"),
    "numbers": Role("stock numbers at age", "numbers"),
    "fishing_mortality": Role("fishing mortality F at age", "per year"),
    "f_before_spawning": Role("share of F before spawning", "share"),
    "m_before_spawning": Role("share of M before spawning", "share"),
    "terminal_f": Role("F in the last year and at the oldest true age", "per year"),
    "recruits": Role("recruits by the year in which they reach the first age", "numbers"),
    "ssb": Role("spawning stock biomass by year", "biomass"),
    "catch_shares": Role("share of each age in the catch by weight", "share"),
    "survivorship": Role("numbers at age per recruit", "share"),
    "numbers_cv": Role("CV of stock numbers"),
    "f_cv": Role("CV of F"),
    "m_cv": Role("CV of M"),
    "catch_weights_cv": Role("CV of catch weights"),
    "stock_weights_cv": Role("CV of stock weights"),
    "survey_cv": Role("CV of the survey indices"),
    "survey_covariance": Role("covariance between ages of a year's log survey indices", signed=True),
    "catch_likelihood_weights": Role("weight in the likelihood, or variance, of each log catch at age"),
    "survey_likelihood_weights": Role("the same for each log index, with a series for each survey that has any"),
    "growth_rate": Role("von Bertalanffy K", "per year"),
    "growth_t0": Role("von Bertalanffy t0", signed=True),
    "asymptotic_weight": Role("von Bertalanffy W infinity", "weight"),
}
