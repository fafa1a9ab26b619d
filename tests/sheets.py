"""Studies of one simulated stock, run as far as their advice sheet."""

import html
import re

import numpy as np
import pandas as pd
from folders import results_of
from support import Stock, table

from yearclass.report.page import render_page

F = np.outer(np.linspace(0.6, 0.4, 16), [0.2, 0.6, 1, 1, 1, 1])
STOCK = Stock(years=16, plus=True, f=F)
MATURITY = np.array([0, 0.5, 1, 1, 1, 1])
SSB = STOCK.numbers @ (STOCK.weights * MATURITY)
DATA = """\
name: stock
data:
  survey: {file: survey.csv, timing: 0}
  natural_mortality: 0.2
  stock_weights: {1: 0.2, 2: 0.4, 3: 0.6, 4: 0.8, 5: 1, 6: 1.2}
  maturity: {1: 0, 2: 0.5, 3: 1, 4: 1, 5: 1, 6: 1}
"""
CATCHES = "  catch_numbers: catch.csv\n  catch_weights: {1: 0.2, 2: 0.4, 3: 0.6, 4: 0.8, 5: 1, 6: 1.2}\n"
TREND = "trend: {method: survey-separable, full_recruitment_age: 3, peels: 0, replicates: 0}"
TUNED = "tuned: {method: xsa, fbar_ages: [3, 5], peels: 0, replicates: 250, plateau_age: 3, f_shrinkage: {ages: 2}}"
EXACT = "exact: {method: vpa, fbar_ages: [3, 5], terminal_f: terminal.csv}"
POINTS = "{fmsy: 0.3, fpa: 0.35, flim: 0.6, blim: 400, bpa: 560, msy_btrigger: 560}"


def build(folder, *analyses, data=CATCHES):
    table(STOCK.catch, plus=True).to_csv(folder / "catch.csv")
    Stock(years=16, plus=True, f=F).survey(sd=0.1).to_csv(folder / "survey.csv")
    table(F).to_csv(folder / "terminal.csv")
    table(F, plus=True).to_csv(folder / "f.csv")
    table(STOCK.numbers, plus=True).to_csv(folder / "numbers.csv")
    (folder / "study.yaml").write_text(DATA + data + "\n  ".join(["analyses:", *analyses]) + "\n")
    return results_of(folder / "study.yaml", folder / "results")


def by_year(path, values):
    pd.DataFrame({"year": range(2001, 2001 + len(values)), "value": values}).to_csv(path, index=False)


def plain(text):
    return " ".join(text.split())


def page_of(study):
    out = study.folder.parent
    made = {path.relative_to(out).as_posix(): "0" for path in out.rglob("*") if path.is_file()}
    body = render_page([study], made).partition("<body>")[2]
    return plain(html.unescape(re.sub("<[^>]+>", " ", body)))
