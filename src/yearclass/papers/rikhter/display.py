"""Tables 1-7, each with the published value beside ours. The paper has no figures."""

from collections.abc import Iterator

from yearclass.papers.printed import Printed
from yearclass.papers.rikhter.comparison import FORECASTS, stock_biomass
from yearclass.papers.rikhter.inputs import AGES, CLASSES, SOURCE_VERSION, YEARS, M, implied_catch
from yearclass.papers.tables import PaperTable
from yearclass.report import plots
from yearclass.report.figures import Drawing, canvas
from yearclass.results import StudyResults


def tables(study: StudyResults, printed: Printed) -> Iterator[PaperTable]:
    for version in M:
        run, table = study[f"version-{version}"], printed[f"table-{version}"]
        rows = [
            {"year_class": born, "age": age, "published": table.cell(age, born).value}
            | {"computed": run.value("n", year=born + age, age=age)}
            | dict(zip(("implied_catch", "flag"), implied_catch(printed, version, born, age), strict=True))
            for born in CLASSES
            for age in AGES
            if born + age in YEARS
        ]
        circular = " Catches inferred from this table give it back, which proves nothing." * (version == SOURCE_VERSION)
        yield PaperTable(
            f"table-{version}",
            f"Table {version}. Numbers by VPA, version {version}, in millions.{circular}",
            rows,
            run.simulated,
        )
    rows = [{"year": year, "published_survey": printed["table-4"].cell(year, "catchability").value} for year in YEARS]
    for version in M:
        for year, row in zip(YEARS, rows, strict=True):
            row[f"published_{version}"] = printed["table-4"].cell(year, f"version_{version}").value
            row[f"computed_{version}"] = stock_biomass(printed, version, year)
    yield PaperTable("table-4", "Table 4. Stock biomass by version, in thousand t, with Table 5's weights.", rows)
    table, run = printed["table-5"], study["tac-1974"]
    rows = [
        {"age": age, "survivorship": table.cell("survivorship", age).value, "weight_g": table.cell("weight", age).value}
        | {"published_yield_g": table.cell("yield", age).value, "computed_yield_g": run.value("yield_at_age", age=age)}
        for age in AGES
    ]
    rows.append(
        {
            "age": "Yw/R",
            "published_yield_g": table.cell("yield", "Yw/R").value,
            "computed_yield_g": run.value("yield_per_recruit"),
        }
    )
    yield PaperTable("table-5", "Table 5. Yield per recruit, after Kutty.", rows)
    for number, year in FORECASTS.items():
        table, run = printed[f"table-{number}"], study[f"tac-{year}"]
        rows = [
            {"age": age, "year_class": year - age, "recruits_millions": run.value("year_class_strength", age=age)}
            | {"published_lifetime_catch": table.cell("lifetime_catch", age).value}
            | {"computed_lifetime_catch": run.value("lifetime_catch", age=age)}
            | {"share_percent": printed["table-6"].cell("share", age).value}
            | {"published_catch": table.cell("catch", age).value, "computed_catch": run.value("catch_at_age", age=age)}
            for age in AGES
        ]
        rows.append(
            {"age": "total", "published_catch": list(table.values())[-1].value, "computed_catch": run.value("catch")}
        )
        yield PaperTable(f"table-{number}", f"Table {number}. Optimum catch in {year}, in thousand t.", rows)


def figures(study: StudyResults, printed: Printed) -> Iterator[Drawing]:
    figure, panels = canvas(1, 3)
    for axes, version in zip(panels, M, strict=True):
        for column, label, style in (
            (f"version_{version}", "Published VPA", "o-"),
            ("catchability", "Published survey", "s:"),
        ):
            axes.plot(YEARS, [printed["table-4"].cell(year, column).value for year in YEARS], style, label=label)
        axes.plot(
            YEARS, [stock_biomass(printed, version, year) for year in YEARS], "^--", label="With Table 5's weights"
        )
        axes.sharey(panels[0])
        plots.label_axes(axes, "Year", "Biomass (thousand t)" * (version == 1), f"Version {version}")
    panels[0].set_ylim(bottom=0)
    plots.legend_below(figure, panels[0])
    yield Drawing("table-4", "Table 4 as a figure: stock biomass under the three choices of M.", figure)
