"""What several test files share. Stocks are simulated here with plain loops, apart from the product's own equations."""

import csv
import json
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "yearclass"]


def cli(*arguments, code=0, **options):
    """Run the command as a user does, and return all that it printed."""
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", **options)
    said = done.stdout + done.stderr
    assert done.returncode == code, said
    assert "Traceback" not in said
    return said


def rows(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def replace_in(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def result_files(out):
    """The bytes of every result, less the working state and the history, which holds times."""
    names = (path.relative_to(out).as_posix() for path in out.rglob("*") if path.is_file())
    return {name: (out / name).read_bytes() for name in names if not name.startswith((".", "history.md"))}


def misnamed(out):
    """After a first run: the results that no rule named, less the blocks; and what a rule named but did not get."""
    named = {path for job in (out / ".yearclass/run/jobs").iterdir() for path in json.loads(job.read_bytes())["writes"]}
    written = {path for path in result_files(out) if not path.endswith(".npy")}
    return written - named, named - written


def pick(estimates, quantity, group="", column="estimate", **place):
    """The numbers of one quantity, from a result, a table of estimates or the path of one."""
    frame = pd.read_csv(estimates) if isinstance(estimates, Path) else getattr(estimates, "estimates", estimates)
    chosen = frame[(frame["quantity"] == quantity) & (frame["group"].astype("string").fillna("") == group)]
    for axis, label in place.items():
        chosen = chosen[chosen[axis].isin([label])]
    assert len(chosen), f"no {quantity} in {group!r} at {place}"
    return chosen[column].to_numpy(float)


def one(estimates, quantity, group="", **place):
    (value,) = pick(estimates, quantity, group, **place)
    return value


def table(values, first_year=2001, first_age=1, plus=False):
    """Years by ages, as a user would have it."""
    years, ages = np.shape(values)
    columns = [f"age{first_age + age}{'+' * (plus and age == ages - 1)}" for age in range(ages)]
    return pd.DataFrame(values, pd.RangeIndex(first_year, first_year + years, name="year"), columns)


def by_age(values, first_age=1):
    return {age: float(value) for age, value in enumerate(values, first_age)}


def baranov(numbers, f, m):
    return numbers * f / (f + m) * (1 - np.exp(-f - m))


def cohorts(z, rng, plus=False):
    """Numbers at the start of each year under total mortality z, with random recruitment."""
    years, ages = z.shape
    numbers = np.zeros(z.shape)
    numbers[0] = 1000 * np.exp(-0.4 * np.arange(ages) + rng.normal(0, 0.3, ages))
    for year in range(1, years):
        numbers[year, 0] = 1000 * math.exp(rng.normal(0, 0.5))
        for age in range(1, ages):
            numbers[year, age] = numbers[year - 1, age - 1] * math.exp(-z[year - 1, age - 1])
        if plus:
            numbers[year, -1] += numbers[year - 1, -1] * math.exp(-z[year - 1, -1])
    return numbers


class Stock:
    """A simulated stock with separable F, fully recruited and fully caught from age 3."""

    def __init__(self, years=12, ages=6, seed=1, plus=False, m=0.2, f=None):
        self.rng, self.plus, self.m = np.random.default_rng(seed), plus, m
        self.year_effect = self.rng.uniform(0.2, 0.9, years)
        self.year_effect[-1] = self.year_effect[-4:-1].mean()
        self.selection = np.array([0.2, 0.6, *[1.0] * (ages - 2)])
        self.catchability = np.array([0.3, 0.7, *[1.0] * (ages - 2)])
        self.f = np.outer(self.year_effect, self.selection) if f is None else f
        self.numbers = cohorts(self.f + m, self.rng, plus)
        self.catch = baranov(self.numbers, self.f, m)
        self.weights = 0.2 * np.arange(1, ages + 1)

    def survey(self, timing=0.0, sd=0.0):
        index = self.numbers * self.catchability * np.exp(-timing * (self.f + self.m))
        return table(index * np.exp(self.rng.normal(0, sd, index.shape)), plus=self.plus)


SMALL_STUDY = """\
name: {name}
data:
  survey: {{file: survey.csv, simulated: true, source: the tests}}
  natural_mortality: 0.2
  stock_weights: {{1: 0.2, 2: 0.4, 3: 0.6, 4: 0.8, 5: 1, 6: 1.2}}
  maturity: {{1: 0, 2: 0.5, 3: 1, 4: 1, 5: 1, 6: 1}}
analyses:
  trend: {{method: survey-separable, full_recruitment_age: 3, peels: 0, replicates: 500, figures: false}}
"""


def small_study(folder, name="stock", more=""):
    """A quick study of a simulated survey; `more` adds lines under `analyses`."""
    folder.mkdir(parents=True, exist_ok=True)
    Stock().survey(sd=0.1).round(2).to_csv(folder / "survey.csv")
    (folder / "study.yaml").write_text(SMALL_STUDY.format(name=name) + more, encoding="utf-8")
    return folder / "study.yaml"
