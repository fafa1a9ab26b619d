"""The study keys of one catch option."""

from collections.abc import Mapping
from math import nan
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Discriminator, Field, Tag, model_validator

from yearclass.options import NotNegative, Positive, Strict, Whole, exactly_one

STATUS_QUO = "status quo"
INTERIM = "interim"

FPoint = Literal["fmsy", "fmsy_lower", "fmsy_upper", "fpa", "fp05", "flim"]
SsbPoint = Literal["blim", "bpa", "msy_btrigger"]
F_POINTS: tuple[str, ...] = get_args(FPoint)
SSB_POINTS: tuple[str, ...] = get_args(SsbPoint)
_PER_RECRUIT = r"f01|fmax|fspr[1-9][0-9]?(\.[0-9]+)?"


def form_of(given: Any) -> str:
    """Which of a key's forms a value has, so that an error speaks of that form alone."""
    if isinstance(given, str):
        return "number" if given.lstrip("+-.")[:1].isdigit() else "name"
    return "map" if isinstance(given, dict) else "number"


ByYear = Annotated[
    Annotated[NotNegative, Tag("number")] | Annotated[dict[Whole, NotNegative], Field(min_length=1), Tag("map")],
    Discriminator(lambda given: "map" if isinstance(given, dict) else "number"),
]
Reference = Annotated[str, Field(pattern=rf"^({_PER_RECRUIT}|{'|'.join(F_POINTS)}|{INTERIM})$")]
_NAME_OR_NUMBER = Discriminator(lambda given: "name" if form_of(given) == "name" else "number")
FLevel = Annotated[Annotated[NotNegative, Tag("number")] | Annotated[Reference, Tag("name")], _NAME_OR_NUMBER]
SsbLevel = Annotated[Annotated[Positive, Tag("number")] | Annotated[SsbPoint, Tag("name")], _NAME_OR_NUMBER]


def value_of(level: float | str | None, points: Mapping[str, float]) -> float:
    """Of a number or a named reference point; NaN if there is none."""
    return points.get(level, nan) if isinstance(level, str) else nan if level is None else level


class Rule(Strict):
    """The ICES advice rule."""

    f: FLevel = "fmsy"
    trigger: SsbLevel = "msy_btrigger"
    ssb_year: Whole | None = None  # whose SSB it reads; by default the advice year
    blim: SsbLevel | None = None  # by default `ssb_limit`, or the reference point
    blim_year: Whole | None = None  # by default the year after the advice
    max_tac_decrease: Annotated[float, Field(ge=0, le=100)] | None = None  # percent
    max_tac_increase: NotNegative | None = None

    @property
    def capped(self) -> bool:
        return self.max_tac_decrease is not None or self.max_tac_increase is not None


class Option(Strict):
    """One way to set fishing."""

    name: str | None = Field(None, min_length=1)
    f_multiplier: ByYear | None = None
    f: ByYear | None = None
    reference: Reference | None = None
    catch: ByYear | None = None
    tac_change: Annotated[float, Field(ge=-100)] | None = None  # percent
    ssb: SsbLevel | None = None
    ssb_year: Whole | None = None
    risk: Annotated[float, Field(gt=0, lt=1)] | None = None  # of SSB below `ssb`, or of F above `f` or `reference`
    rule: Rule | None = None

    @model_validator(mode="after")
    def _one(self) -> Self:
        given = [key for key in _TARGETS if getattr(self, key) is not None]
        if not self.by_year or any(not isinstance(getattr(self, key), dict) for key in given):
            exactly_one(self, *_TARGETS)
        elif len(self.by_year) < sum(len(getattr(self, key)) for key in given):
            raise ValueError("a year has two targets")
        if self.ssb_year is not None and self.ssb is None:
            raise ValueError("'ssb_year' goes with 'ssb', or inside 'rule'")
        if self.risk and (self.by_year or given[0] not in ("ssb", "f", "reference") or self.reference == INTERIM):
            raise ValueError("'risk' is that of SSB below 'ssb', or of F above one 'f' or 'reference'")
        if self.rule and self.rule.f == INTERIM:
            raise ValueError("the rule's 'f' is a number or a reference point")
        return self

    @property
    def by_year(self) -> dict[int, tuple[str, float]]:
        """The key and value of each year that has its own."""
        maps = {key: value for key in _TARGETS if isinstance(value := getattr(self, key), dict)}
        return dict(sorted((year, (key, value)) for key, years in maps.items() for year, value in years.items()))

    @property
    def points(self) -> list[str]:
        """The reference points that it names."""
        named = [self.reference, self.ssb, *((self.rule.f, self.rule.trigger, self.rule.blim) if self.rule else ())]
        return [name for name in named if isinstance(name, str) and name != INTERIM]

    @property
    def in_tonnes(self) -> bool:
        catches = self.catch.values() if isinstance(self.catch, dict) else [self.catch]
        return any(catches) or self.tac_change is not None or bool(self.rule and self.rule.capped)

    @property
    def label(self) -> str:
        if self.name:
            return self.name
        risk = f", risk {100 * self.risk:g}%" if self.risk else ""
        if self.by_year:
            return ", ".join(f"{_amount(*target)} in {year}" for year, target in self.by_year.items())
        if self.rule:
            return "advice rule" if self.rule.f == "fmsy" else f"advice rule at {_shown(self.rule.f)}"
        if self.ssb is not None:
            return f"SSB{f' {self.ssb_year}' * bool(self.ssb_year)} = {_shown(self.ssb)}{risk}"
        if self.tac_change is not None:
            return f"TAC {self.tac_change:+g}%" if self.tac_change else "TAC unchanged"
        if self.reference:
            return "F as in the interim" if self.reference == INTERIM else self.reference + risk
        key = next(key for key in _TARGETS if getattr(self, key) is not None)
        return _amount(key, getattr(self, key)) + risk


_TARGETS = ("f_multiplier", "f", "reference", "catch", "tac_change", "ssb", "rule")


def _shown(level: float | str) -> str:
    return level if isinstance(level, str) else f"{level:.10g}"


def _amount(key: str, value: float) -> str:
    if key == "f_multiplier":
        return STATUS_QUO if value == 1 else f"{value:g} x {STATUS_QUO}"
    return f"F = {value:g}" if key == "f" else f"catch = {value:.10g}"


AS_NOW = Option(f_multiplier=1)
USUAL_OPTIONS = [*(Option(f_multiplier=factor) for factor in (0, 0.5, 0.75, 1.25)), Option(reference="f01")]
ICES_OPTIONS = [
    Option(name="MSY approach", rule=Rule()),
    Option(name="MSY approach, lower", rule=Rule(f="fmsy_lower")),
    Option(name="MSY approach, upper", rule=Rule(f="fmsy_upper")),
    *(Option(reference=name) for name in ("fmsy", "fmsy_lower", "fmsy_upper")),
    Option(f=0),
    *(Option(reference=name) for name in ("fpa", "flim")),
    Option(name="SSB = Blim", ssb="blim"),
    Option(name="SSB = Bpa", ssb="bpa"),
    Option(name="SSB = MSY Btrigger", ssb="msy_btrigger"),
    Option(reference=INTERIM),
    *(Option(tac_change=percent) for percent in (0, -15, 15)),
]
