"""The paper's parameters among our estimates, with the statistics of its Tables 2 and 3."""

import numpy as np

from yearclass.papers.printed import Printed
from yearclass.resampling.quantities import Label
from yearclass.resampling.summaries import moments
from yearclass.results import AnalysisResults

STATISTICS = ("estimate", "mean", "se", "skew", "log_mean", "log_se", "log_skew")


def label_of(name: str, survey: str) -> Label:
    """From a name of Table 2, such as N1988, F 2 or SS."""
    if name == "SS":
        return Label("ssq", "", None, None, "", "plain")
    letter, number = name[0], int(name[1:])
    if " " in name:
        quantity = {"N": "initial_n", "F": "age_effect", "S": "catchability"}[letter]
        return Label(quantity, survey * (letter == "S"), None, number, "", "parameter")
    return Label({"N": "recruitment", "F": "year_effect"}[letter], "", number, None, "", "parameter")


class Parameters:
    """In the paper's order. `statistics[name][column]` answers a cell of Table 2."""

    def __init__(self, run: AnalysisResults, printed: Printed) -> None:
        self.names = list(dict.fromkeys(row for row, _ in printed["table-2"]))
        labels = {name: label_of(name, run.input("survey")[0].name) for name in self.names}
        known = [name for name in self.names if labels[name].text() in run.columns]
        drawn = np.concatenate(list(run.blocks(["converged", *(labels[name].text() for name in known)])))
        drawn = drawn[drawn[:, 0] == 1, 1:]
        self.used, self.statistics = len(drawn), {name: dict.fromkeys(STATISTICS, np.nan) for name in self.names}
        for name, values in zip(known, drawn.T, strict=True):
            log_mean, log_sd, log_skew = moments(np.log1p(values))
            found = (
                run.value(*labels[name][:4]),
                *moments(values),
                np.expm1(log_mean),
                np.exp(log_mean) * log_sd,
                log_skew,
            )
            self.statistics[name] = dict(zip(STATISTICS, found, strict=True))
        self._correlations = run.table("correlations").set_index("parameter")
        self._texts = [labels[name].text() for name in self.names]

    def correlation(self, first: str, second: str) -> float:
        """Between two parameters, by their numbers in Table 2."""
        row, column = self._texts[int(first) - 1], self._texts[int(second) - 1]
        return float(self._correlations.reindex(index=[row], columns=[column]).to_numpy(float)[0, 0])
