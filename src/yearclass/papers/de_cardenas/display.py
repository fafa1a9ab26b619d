"""Figures 1-7 and 9, the annex figure, and each source of error alone. The paper has no Figure 8."""

from collections.abc import Callable, Iterator

import numpy as np
from matplotlib.axes import Axes

from yearclass.papers.de_cardenas.comparison import HIGHEST_EFFORT
from yearclass.papers.de_cardenas.inputs import prose_response
from yearclass.papers.printed import Printed
from yearclass.report.figures import Drawing, canvas
from yearclass.report.methods import effort_mortality as draw
from yearclass.results import StudyResults


def figures(study: StudyResults, printed: Printed) -> Iterator[Drawing]:
    figure, (axes,) = canvas()
    response, effort = prose_response(printed, first_age=2), np.linspace(0, 2.5, 201)
    points = {name: float(level[0]) for name, level in response.reference_points(HIGHEST_EFFORT).items()}
    draw.yield_curve(axes, effort, response.yield_per_recruit(effort[None], np.zeros(1, np.intp))[0], "kg", points)
    yield Drawing("figure-9-prose", "Figure 9, approximate: from the rough regressions that the text gives.", figure)
    run = study["regressions"]
    bars = f" Bars hold {run.interval} of the risk analysis."
    panels: dict[int, tuple[str, Callable[[Axes], None]]] = {
        1: (
            "How the regressions give apparent Z at each age for one level of C/B.",
            lambda axes: draw.z_vector(axes, run),
        ),
        2: ("Fishable biomass." + bars, lambda axes: draw.series(axes, run, "biomass")),
        3: ("Effort, C/B." + bars, lambda axes: draw.series(axes, run, "effort")),
        4: ("Apparent total mortality." + bars, lambda axes: draw.series(axes, run, "zbar")),
        5: ("Intercepts of the regressions." + bars, lambda axes: draw.coefficients(axes, run, "intercept")),
        6: ("Slopes of the regressions." + bars, lambda axes: draw.coefficients(axes, run, "slope")),
        7: ("Mean residuals of Z." + bars, lambda axes: draw.series(axes, run, "residual")),
        9: ("Yield per recruit against C/B.", lambda axes: draw.fitted_yield(axes, run)),
    }
    for number, (caption, paint) in panels.items():
        figure, (axes,) = canvas()
        paint(axes)
        yield Drawing(f"figure-{number}", f"Figure {number}. {caption}", figure, run.simulated)
    yield Drawing(
        "annex-figure-1", "Annex Figure 1. Apparent Z against C/B at each age.", draw.regressions(run), run.simulated
    )
    caption = "The risk analysis with each source of error alone, which the paper sums up but does not show."
    yield Drawing("sensitivity", caption, draw.sensitivity(run), run.simulated)
