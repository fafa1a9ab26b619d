"""Section 6's runs as a figure. The paper has no figures of its own."""

from collections.abc import Iterator

import numpy as np

from yearclass.papers.printed import Printed
from yearclass.papers.published import read_paper
from yearclass.papers.zuleta_moreno.runs import RUNS, Run
from yearclass.report import plots
from yearclass.report.figures import Drawing, canvas
from yearclass.results import StudyResults


def figures(study: StudyResults, printed: Printed) -> Iterator[Drawing]:
    _, prose = read_paper(study.about["paper"], study.folder / "sources" / "printed")
    figure, panels = canvas(2, 2, 2.5)
    for axes, name in zip(panels, RUNS, strict=True):
        run = Run(study, prose, name)
        profile = run.analysis.table("f_profile")
        objectives = profile["objective"] if run.curve is run.studied else np.vectorize(run.objective_at)(profile["f"])
        axes.plot(profile["f"], objectives, label="Best fit at each F")
        axes.plot(run.f.value, prose[f"{name}-ssq"].value, "s", label="Published")
        axes.plot(run.converged.parameters[0], run.converged.objective, "o", label="Converged fit")
        axes.set(title=run.title, xlabel="F (per year)", ylabel="SSQ", ylim=(0, None))
        plots.log_scale(axes, "x")
    plots.legend_below(figure, panels[0])
    caption = (
        "Section 6. Profiles of the penalised sum of squares over F. Where a curve is flat, the data do not fix F. "
        "The t_c of the lower two is inferred."
    )
    yield Drawing("section-6", caption, figure)
