"""Table 1, and section 6's runs as a table and a figure. The paper has no figures of its own."""

from collections.abc import Iterator

from yearclass.methods.new_fishery.equations import PARAMETERS
from yearclass.papers.ledger import Ledger
from yearclass.papers.printed import Printed
from yearclass.papers.tables import PaperTable, as_printed
from yearclass.papers.zuleta_moreno.comparison import RUNS, PublishedPoint
from yearclass.report import plots
from yearclass.report.figures import Drawing, canvas
from yearclass.results import StudyResults


def tables(study: StudyResults, printed: Printed) -> Iterator[PaperTable]:
    growth = {column: cell.value for (_, column), cell in printed["table-1-growth"].items()}
    rows = [row | growth for row in as_printed(printed["table-1"], "age", {"catch": "catch_fish"})]
    yield PaperTable("table-1", "Table 1. Catch at age, and growth parameters (per year, years, kg).", rows)
    rows = []
    for name in RUNS:
        point = PublishedPoint(Ledger.of(study), study, name)
        published = dict(zip(PARAMETERS, point.parameters[0], strict=True)) | {k: v[0] for k, v in point.values.items()}
        rows.append({"run": name, "fit": "published point", **published})
        for group in ("nelder-mead", "", "variance weights"):
            rows.append(
                {"run": name, "fit": group or "converged"} | {key: study[name].value(key, group) for key in published}
            )
    caption = "Section 6. Each run at its published point and as we fit it. SSQ is unweighted and without penalties."
    yield PaperTable("section-6", caption, rows)
    main = study["tc10"]
    chosen = main.estimates[main.estimates["quantity"].isin(["biomass", "f01", "catch"])].to_dict("records")
    columns = ("quantity", "estimate", "lower", "upper", "unit")
    caption = "Section 5. Biomass, F0.1 and the TAC at F0.1 (catch), from the converged fit of the first run."
    yield PaperTable("section-5", caption, [{key: row[key] for key in columns} for row in chosen])


def figures(study: StudyResults, printed: Printed) -> Iterator[Drawing]:
    figure, panels = canvas(2, 2)
    for axes, name in zip(panels, RUNS, strict=True):
        run, point = study[name], PublishedPoint(Ledger.of(study), study, name)
        profile = run.table("f_profile")
        axes.plot(profile["f"], profile["ssq"], label="Best fit at each F")
        axes.plot(point.parameters[0, 0], point.values["ssq"][0], "s", label="Published point")
        axes.plot(run.value("f"), run.value("ssq"), "o", label="Converged fit")
        axes.plot(run.value("f", "nelder-mead"), run.value("ssq", "nelder-mead"), "^", label="Nelder-Mead")
        title = f"t_c = {point.curve.settings.half_selection_age:g}, M = {point.curve.prior_m:g}"
        axes.set(title=title, xlabel="F (per year)", ylabel="SSQ, without penalties", ylim=(0, None))
        plots.log_scale(axes, "x")
    plots.legend_below(figure, panels[0])
    yield Drawing(
        "section-6",
        "Section 6. Profiles over F. A published point below its curve breaks the constraint on t_c.",
        figure,
    )
