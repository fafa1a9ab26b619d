"""The study keys of `state-space`."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from yearclass.data.readers.sam_config import checked
from yearclass.options import Range, Share, Strict, TrueZeros, Whole

# The first age of each group; or those ages with names, where equal names share, across fleets too.
Groups = list[Whole] | dict[Annotated[int, Field(ge=0, le=9999)], str]

# A configuration file makes these choices itself.
_IN_A_CONFIG = (
    *("ages", "plus_group", "unfished_ages", "f_groups", "f_variance_groups", "f_correlation", "n_variance_groups"),
    *("recruitment", "recruitment_breaks", "catch", "catch_scaling"),
)
_BESIDE_A_CONFIG = ("years", "timing")


class Cells(Strict):
    """Observations that share one parameter."""

    years: Range = Field(description="First and last year.")
    ages: Range | None = Field(None, description="Default: all.")


class Errors(Strict):
    """How one fleet's observations scatter."""

    variance_groups: Groups | None = Field(None, description="Ages that share a variance. Default: all.")
    correlation: Literal["independent", "ar1", "unstructured"] | None = Field(
        None, description="Of a year's errors between ages. Default: `independent`."
    )
    correlation_groups: Groups | None = Field(
        None, description="With `ar1`: ages that share their correlation with the next age. Default: all."
    )
    likelihood_weights: Literal["relative", "variance"] | None = Field(
        None, description="A weight divides the variance (default), or is the variance of the log."
    )
    extra_sd: list[Cells] | None = Field(None, description="Each entry's cells get an estimated factor on their s.d.")

    @model_validator(mode="after")
    def _groups_need_ar1(self) -> Self:
        if self.correlation_groups is not None and self.correlation != "ar1":
            raise ValueError("'correlation_groups' needs 'correlation: ar1'")
        return self


class Survey(Errors):
    """How one survey enters the fit."""

    ages: Range | None = Field(None, description="Default: all that the model has.")
    years: Range | None = Field(None, description="Default: all.")
    timing: Share | None = Field(None, description="The survey's middle, as a share of the year. Default: the file's.")
    plus_group: bool | None = Field(
        None,
        description="Its oldest age holds all older fish. Default: if it reaches the model's, or the file says so.",
    )
    catchability_groups: Groups | None = Field(
        None, description="Ages that share a catchability. Default: one for each age, the oldest two shared."
    )
    power: list[Range] | bool | None = Field(
        None, description="Ranges of ages whose index is an estimated power of abundance; `true`: one for all."
    )
    biomass: Literal["ssb", "fishable", "total"] | None = Field(
        None, description="What an index without ages measures. Default: `ssb`."
    )


class Settings(Strict):
    config: Annotated[dict[str, Any], AfterValidator(checked)] | None = Field(
        None, description="A SAM model.cfg. It stands in place of the keys from `ages` to `catch_scaling`."
    )
    fbar_ages: Range | None = Field(None, description="Ages of mean F. Needed, unless `config` has them; it overrides.")
    years: Range | None = Field(None, description="Default: those of the catch and the surveys that have biology.")
    surveys: dict[str, Survey | None] | None = Field(
        None,
        description="The surveys to use, by name, each with optional `ages`, `years`, `timing`, `plus_group`, "
        "`catchability_groups`, `power`, `biomass` and the keys of `catch`. Default: all. Beside `config` they take "
        "only `years` and `timing`.",
    )
    ages: Range | None = Field(None, description="Default: the catch's, and a survey's younger ones that have biology.")
    plus_group: bool | None = Field(None, description="Default: as the file says, or else true.")
    unfished_ages: list[Whole] | None = Field(None, description="Ages with F = 0, beside those without any catch.")
    f_groups: Groups | None = Field(
        None, description="Ages that share an F, as the first age of each group. Default: the oldest two share."
    )
    f_variance_groups: Groups | None = Field(
        None, description="Ages that share the variance of F's steps. Default: all."
    )
    f_correlation: Literal["independent", "equal", "ar1"] | None = Field(
        None, description="Of F's yearly steps between ages. Default: `ar1`."
    )
    n_variance_groups: Groups | None = Field(
        None, description="Ages that share a process variance. Default: one for recruits, and one for survival."
    )
    recruitment: Literal["random-walk", "ricker", "beverton-holt", "constant"] | None = Field(
        None, description="What predicts log recruitment. Default: `random-walk`."
    )
    recruitment_breaks: list[Whole] | None = Field(
        None, description="With `constant`: the last year of each period but the last."
    )
    catch: Errors | None = Field(
        None,
        description="The catch's errors: `variance_groups`, `correlation`, `correlation_groups`, "
        "`likelihood_weights` and `extra_sd`.",
    )
    catch_scaling: list[Cells] | None = Field(
        None, description="Each entry's `years` and `ages` get an estimated factor, of true over reported catch."
    )
    zero_catch_years: Literal["unfished", "missing"] = Field(
        "unfished", description="A year whose catches are all 0 has F = 0, or an F that is not known (as in SAM)."
    )
    true_zeros: TrueZeros = False
    hold: dict[str, Annotated[float, Field(ge=-100, le=100)]] = Field(
        {}, description="Parameters to hold, by their name and on their scale in parameters.csv: `{logSdLogN_1: -3}`."
    )
    peels: int = Field(5, ge=0, le=20, description="Years of retrospective analysis.")
    leave_out: bool = Field(False, description="Refit without each survey in turn.")
    jitter: int = Field(0, ge=0, le=1000, description="Further fits from random starts. The best of all is kept.")
    self_test: bool = Field(False, description="In each replicate, also refit to observations simulated from the fit.")

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.config is not None:
            twice = [key for key in _IN_A_CONFIG if getattr(self, key) is not None]
            for survey in filter(None, (self.surveys or {}).values()):
                twice += [key for key, value in survey if value is not None and key not in _BESIDE_A_CONFIG]
            if twice:
                raise ValueError(f"'{twice[0]}' cannot stand beside 'config', which makes that choice: change it there")
        if self.fbar_ages is None and "fbarRange" not in (self.config or {}):
            raise ValueError("'fbar_ages' is needed: the ages of mean F, such as [2, 6]")
        if self.recruitment_breaks and self.recruitment != "constant":
            raise ValueError("'recruitment_breaks' needs 'recruitment: constant'")
        return self
