"""The figures that can be drawn, for the rules to name without loading Matplotlib. The data decide which are."""

_OF_A_FIT = ("stock", "retrospective")
_OF_COHORTS = ("catch-curves", "cohort-consistency")
OF_METHODS = {
    "effort-mortality": ("stock", "regressions", "coefficients", "residuals", "yield", "sensitivity"),
    "msy": ("msy", "equilibrium", "stock-recruit"),
    "new-fishery": ("composition", "profiles"),
    "per-recruit": ("per-recruit", "selection"),
    "projection": ("projection", "catch-profile"),
    "state-space": (*_OF_A_FIT, "fishing", "fits", "residuals", "process-residuals", "leave-out", "self-test"),
    "stock-recruit": ("stock-recruit", "recruitment-residuals"),
    "survey-separable": (*_OF_A_FIT, *_OF_COHORTS, "age-effects", "residuals", "observed-fitted"),
    "vpa": (*_OF_A_FIT, *_OF_COHORTS, "f-at-age"),
    "xsa": (*_OF_A_FIT, "cohort-consistency", "f-at-age", "survivors", "catchability", "residuals", "fits"),
    "year-class-tac": ("year-classes",),
}
_SERIES = ("ssb", "biomass", "fbar", "zbar", "recruitment")
OF_THE_SHEET = ("sheet-catch", *(f"{kind}-{series}" for kind in ("sheet", "methods") for series in _SERIES))
