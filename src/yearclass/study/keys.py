"""The keys of a study file, other than each method's own."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from yearclass.data.readers.reading import DecimalMark, Layout
from yearclass.data.units import Units
from yearclass.limits import MAX_REPLICATES
from yearclass.options import Share, Strict, Whole, exactly_one

FORMAT = 1
_RESERVED = re.compile(
    r"(inputs|figures|tables|printed|sources|set-aside)|(con|prn|aux|nul|com\d|lpt\d)(\..*)?|.*\.(csv|json|html|md|txt|xlsx)",
    re.IGNORECASE,
)


def folder_name(name: str) -> str:
    """A name that can be a folder on every platform."""
    if not 0 < len(name) <= 60 or re.search(r'[<>:"/\\|?*\x00-\x1f]|^[ .]|[ .]$', name):
        raise ValueError(
            'a name becomes a folder, so it has 1 to 60 characters, none of < > : " / \\ | ? *, and no dot or space '
            "at either end"
        )
    if _RESERVED.fullmatch(name):
        raise ValueError(f"'{name}' cannot be a name, as the results folder or Windows has a use for it")
    return name


def _not_one(count: int) -> int:
    if count == 1:
        raise ValueError("one replicate gives no interval: use 0 for none, or at least 2")
    return count


Name = Annotated[str, AfterValidator(folder_name)]
Seed = Annotated[int, Field(ge=0, lt=2**63, strict=True)]
Replicates = Annotated[int, Field(ge=0, le=MAX_REPLICATES, strict=True), AfterValidator(_not_one)]


class Source(Strict):
    """Where one input comes from. A bare file name, number or {age: value} map is short for one of these."""

    file: str | None = Field(None, min_length=1, description="Relative to the study file.")
    value: float | None = Field(None, description="One number for all years and ages.")
    ages: dict[Whole, float] | None = Field(None, min_length=1, description="Values by age.")
    years: dict[Whole, float] | None = Field(None, min_length=1, description="Values by year.")
    paper: str | None = Field(None, description="A table made from the printed tables of the study's paper.")
    series: str | None = Field(None, description="Which series of the file, if it has several.")
    name: str | None = Field(None, min_length=1, description="A new name for the series.")
    unit: str | None = Field(None, description="The unit of these values, if not the study's; or `percent`.")
    timing: Share | None = Field(None, description="The middle of a survey, as a share of the year.")
    duration: Share | None = Field(None, description="A survey's end minus its start, as a share of the year.")
    plus_group: bool | None = Field(None, description="Whether the oldest age is a plus group.")
    simulated: bool = Field(False, description="Marks the data, and all that is computed from them, as simulated.")
    source: str | None = Field(None, description="Who made the data, for the report and the manifest.")
    decimal: DecimalMark | None = Field(None, description="The file's decimal mark.")
    encoding: str | None = Field(None, description="The file's encoding.")
    sheet: str | None = Field(None, description="The workbook's sheet.")
    layout: Layout | None = Field(None, description="`years-by-ages`, `ages-by-years` or `long`.")

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, given: Any) -> Any:
        if given is None or isinstance(given, bool | list):
            raise ValueError("give a file, one number, or an {age: value} map")
        if isinstance(given, str):
            if re.fullmatch(r"-?\d+,\d+", given):
                raise ValueError("numbers in a study file take a decimal point, not a comma")
            return {"value" if re.fullmatch(r"[-+]?[\d.]+([eE][-+]?\d+)?", given) else "file": given}
        if not isinstance(given, dict):
            return {"value": given}
        if any(isinstance(key, int) for key in given):
            return {"years" if all(isinstance(key, int) and key >= 1000 for key in given) else "ages": given}
        return given

    @model_validator(mode="after")
    def _one(self) -> Self:
        exactly_one(self, "file", "value", "ages", "years", "paper")
        return self


class AnalysisKeys(Strict):
    """What every analysis takes, beside its method's settings and any data of its own."""

    method: str = Field(description="One of the methods.")
    parent: str | None = Field(None, alias="from", description="The fit that gives numbers, F and replicates.")
    replicates: Replicates | None = Field(None, description="Default: 1,000, or as many as under `from`. 0 for none.")
    interval: float | None = Field(None, gt=0, lt=1, description="Default: 0.9; 0.95 for `effort-mortality`.")
    figures: bool = Field(True, description="Draw the method's figures.")


class StudyKeys(Strict):
    format: Literal[1] = Field(1, description="The version of the study format.")
    name: Name = Field(description="The study's folder in the results.")
    title: str = Field("", description="Any text, for the report.")
    seed: Seed = Field(1, description="Of all random draws.")
    units: Units = Field(Units(), description="`numbers` (thousands), `weight` (kg) and `biomass` (t).")
    paper: str | None = Field(None, description="The paper whose published values the results are compared with.")
    printed: str | None = Field(None, description="The folder of its printed tables. Default: the one installed.")
    main: str | None = Field(
        None, description="The assessment that the advice sheet shows. Default: the best-founded fit that converged."
    )
    data: dict[str, Any] = Field({}, description="A source for each role.")
    analyses: dict[Name, dict[str, Any]] = Field(min_length=1, max_length=200, description="By names of your own.")
