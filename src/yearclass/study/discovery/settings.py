"""What a folder says of how its stock is assessed: SAM's model.cfg, an FLStock's ranges, and lines of R scripts."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from yearclass.data.readers.text import decode_lines, load
from yearclass.errors import InputError
from yearclass.study.discovery import folders, names
from yearclass.study.discovery.found import Found

_TO = r"\s*(?:<-|=)\s*"
_PAIR = r"(?:c\()?\s*(\d\d?)\s*[,:]\s*(\d\d?)\b"
_FBAR = re.compile(
    rf"fbarRange(?:\[\])?{_TO}{_PAIR}|minfbar\W+maxfbar[\"')\] ]+{_TO}{_PAIR}"
    rf"|minfbar[\"')\] ]*{_TO}(\d\d?)\b[^#]{{0,80}}?maxfbar[\"')\] ]*{_TO}(\d\d?)\b"
)
_SAM_KEY = re.compile(
    r"\$(key[A-Z]\w+|corFlag|obsCorStruct|obsLikelihoodFlag|stockRecruitmentModelCode|maxAgePlusGroup|fbarRange"
    r"|noScaledYears|fixVarToWeight|predVarObsLink|fracMix\w+)\s*(?:\[[^\]\n]*\]+)?\s*(?:<-|=(?!=))"
)
_PLUS_AGE = re.compile(r"setPlusGroup\(\s*[\w.]+\s*,\s*(?:plusgroup\s*=\s*)?(\d\d?)\s*[,)]")


@dataclass(frozen=True)
class Text:
    """A file's text, without its comments."""

    place: PurePosixPath
    text: str

    @property
    def is_config(self) -> bool:
        return self.place.suffix.lower() == ".cfg" and "$minAge" in self.text

    def numbers(self, key: str) -> list[int]:
        match = re.search(rf"\${key}\s((?:\s*-?\d{{1,4}}\b)+)", self.text)
        return [int(number) for number in match[1].split()] if match else []


def read_texts(folder: Path, places: Sequence[PurePosixPath]) -> list[Text]:
    if folder.resolve().name.lower() == "data":  # SAM keeps its settings beside this folder
        places = [*places, PurePosixPath("../conf/model.cfg")]
    texts = []
    for place in places:
        with suppress(InputError):
            lines = decode_lines(place.name, load(folder / place), None, [])
            texts.append(Text(place, "\n".join(line.partition("#")[0] for line in lines)))
    return texts


class Settings:
    def __init__(self, texts: Sequence[Text], lead: Found, stocks: Sequence[Found]) -> None:
        """`stocks` are the slots of any FLStock of the lead's stock, the nearest first."""
        self.checks: list[str] = []
        self.unused: list[str] = []
        self.ages = ages = lead.table.ages or ()
        home = folders.own_folders(lead.place)

        def distance(text: Text) -> tuple[Any, ...]:
            own = folders.own_folders(text.place)
            steps = len(own) + len(home) - 2 * folders.shared_start(own, home)
            place = text.place
            usual = (place.name.lower() != "model.cfg", folders.is_output(place), len(place.parts))
            return steps, names.is_dubious(place.parts), *usual, names.staleness(str(place))

        texts = sorted(texts, key=distance)
        self.config = self._config([text for text in texts if text.place.suffix.lower() == ".cfg"])
        scripts = [
            text for text in texts if text.place.suffix.lower() == ".r" and not names.is_dubious(text.place.parts)
        ]
        self.checks += self._doubts(texts, scripts)
        ranges = [(tuple(self.config.numbers("fbarRange")), "")] if self.config else []
        ranges += [(each.fbar_ages, str(each.place)) for each in stocks if each.fbar_ages and _is_set(each)]
        ranges += _agreed(_FBAR, scripts)
        self.fbar_ages: tuple[int, int] | None = None
        for pair, where in ranges:
            if len(pair) == 2 and pair[0] <= pair[1] and set(pair) <= set(ages):
                self.fbar_ages = (pair[0], pair[1])
                self.checks += [f"Mean F is over ages {pair[0]}-{pair[1]}, as in {where}."] * bool(where)
                break
        self.plus_group = lead.table.plus_group
        if self.config and (flags := self.config.numbers("maxAgePlusGroup")):
            self.plus_group = bool(flags[0])
        self.plus_age: int | None = None  # where the assessment pools older ages than the catch table does
        pooled = [
            ((each.table.ages[-1],), str(each.place)) for each in stocks if each.table.ages and each.table.plus_group
        ]
        for (age,), where in [] if self.config else (*pooled[:1], *_agreed(_PLUS_AGE, scripts)):
            if age in ages[2:-1] and age >= (self.fbar_ages or (0, 0))[1]:
                self.plus_group, self.plus_age = True, age
                self.checks.append(f"The folder's own assessment has its plus group at age {age}, in {where}.")
                break

    def _doubts(self, texts: Sequence[Text], scripts: Sequence[Text]) -> Iterator[str]:
        """Where the folder's own fit may have had other settings than the draft's."""
        config = self.config
        for script in scripts:
            if keys := sorted(set(_SAM_KEY.findall(script.text))):
                taken = f"those of {config.place}" if config else "its own"
                yield (
                    f"{script.place} sets SAM's {', '.join(keys)}. No script is run, so the draft's settings are "
                    f"{taken}. To use the script's, save them with saveConf() and give that file as 'config'."
                )
        if not config:
            return
        others = [text for text in texts if text.is_config and text.text.split() != config.text.split()]
        if rivals := [str(text.place) for text in others if not names.is_dubious(text.place.parts)]:
            yield f"SAM's settings are those of {config.place}, and differ from {', '.join(rivals[:5])}."
        elif names.is_dubious(config.place.parts):
            yield f"SAM's settings are those of {config.place}, which looks like a trial or an old version."

    def _config(self, texts: Sequence[Text]) -> Text | None:
        chosen = None
        for text in texts:
            ages = (*text.numbers("minAge"), *text.numbers("maxAge"))
            if not text.is_config:
                self.unused.append(f"{text.place}: is not in the form that SAM's saveConf() writes.")
            elif chosen:
                self.unused.append(f"{text.place}: could be SAM's settings, in place of {chosen.place}.")
            elif len(ages) == 2 and self.ages and (ages[1] < self.ages[0] or ages[0] > self.ages[-1]):
                self.unused.append(f"{text.place}: is for ages {ages[0]}-{ages[1]}, which the catch does not have.")
            else:
                chosen = text
        return chosen


def _is_set(slot: Found) -> bool:
    """Until it is told otherwise, FLR averages F over all ages."""
    ages = slot.table.ages or (0,)
    return len(ages) > 1 and slot.fbar_ages != (ages[0], ages[-1])


def _agreed(pattern: re.Pattern[str], scripts: Sequence[Text]) -> list[tuple[tuple[int, ...], str]]:
    """The numbers that the scripts set, if they never set others, and where."""
    found = {
        tuple(int(number) for number in match.groups() if number): str(script.place)
        for script in reversed(scripts)
        for match in pattern.finditer(script.text)
    }
    return list(found.items()) if len(found) == 1 else []
