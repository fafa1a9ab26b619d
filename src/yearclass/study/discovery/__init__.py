"""Working out the part that each file of a folder plays, from its name, its title, its type code and its content."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from yearclass.data.dataset import Dataset
from yearclass.data.derived import derive
from yearclass.data.roles import ROLES
from yearclass.data.table import Table
from yearclass.errors import InputError
from yearclass.study.discovery import folders, surveys
from yearclass.study.discovery.catches import Account
from yearclass.study.discovery.choice import Choice
from yearclass.study.discovery.found import Found
from yearclass.study.discovery.scales import Scales
from yearclass.study.discovery.search import Search
from yearclass.study.discovery.settings import Settings, read_texts
from yearclass.study.document import Document
from yearclass.study.keys import Source
from yearclass.study.loading import Input
from yearclass.study.sources import SourceReader

__all__ = ["Discovery", "Found"]

_BY_AGE = "give one number, {age: value} or a file"
_LINES_OF_A_FOLDER = 4


class Discovery:
    """What a folder offers a study.

    chosen       the sources of each role, each with the assumptions made in using it
    dataset      their tables in `units`, with those that follow from landings and discards
    config       SAM's model.cfg
    fbar_ages, plus_group, plus_age   as the folder's own assessment has them, or None
    overlapping  the surveys that a fit should leave out, by name, with the reason
    lacking      the facts that no file gives, with how to give them
    checks       assumptions that belong to no one source
    unused       what became of every other file
    """

    def __init__(self, folder: Path) -> None:
        if not folder.is_dir():
            raise InputError(f"{folder}: is not a folder.")
        self.unused: list[str] = []
        places, setting_places = folders.list_files(folder, self.unused)
        search, texts = Search(folder, places), read_texts(folder, setting_places)
        if not search.found:
            raise _nothing(folder, [line for _, line in search.problems])
        has_config = any(text.is_config for text in texts)
        try:
            choice = Choice(search, prefer_text=has_config)
        except InputError as error:
            raise InputError(f"{folder}: {error}") from None
        single = choice.best()
        account, scales = Account(single, choice.reasons), Scales(single)
        account.settle_total(scales.total_is_catch)
        if fbar := single.pop("fbar", None):
            choice.reasons[fbar] = "no method takes mean F"
        self.units = scales.units
        self.chosen = {role: [found] for role, found in single.items()}
        if indices := surveys.choose(choice, has_config):
            self.chosen["survey"] = indices
        self.dataset = self._read(scales, choice)
        self.unused += _left_out(search, choice, [found for sources in self.chosen.values() for found in sources])
        self._share_weights()
        if not self.dataset.tables:
            raise _nothing(folder, self.unused)

        slots = [found for role in ("catch_numbers", "stock_weights") for found in choice.ranked.get(role, ())]
        settings = Settings(texts, choice.lead, [found for found in slots if found.reason == "by its slot"])
        self.config = folder / settings.config.place if settings.config else None
        self.fbar_ages, self.plus_group, self.plus_age = settings.fbar_ages, settings.plus_group, settings.plus_age
        self.unused += settings.unused
        self.overlapping = surveys.overlapping(self.dataset.tables.get("survey", ()))
        self.lacking = self._lacking()
        fitted = [table for table in self.dataset.tables.get("survey", ()) if table.name not in self.overlapping]
        self.checks = [
            *choice.checks,
            *surveys.doubts(self.chosen.get("survey", ()), fitted),
            *filter(None, [scales.basis]),
            *settings.checks,
        ]
        if unread := search.unread:
            listing = ", ".join(unread[:10]) + f" and {len(unread) - 10} more" * (len(unread) > 10)
            self.checks.append(f"These are named like data, but could not be used, so the draft lacks them: {listing}.")

    def _read(self, scales: Scales, choice: Choice) -> Dataset:
        """Read each source as the study will, and leave out any that it would refuse."""
        reader = SourceReader(Document("study.yaml"), Path(), self.units, {})
        tables: dict[str, list[Table]] = {}
        for role in [role for role in ROLES if role in self.chosen]:
            for found in self.chosen.pop(role):
                scales.write(found)
                source = Source.model_validate({"file": str(found.path.absolute()), **found.options})
                try:
                    read = reader.read(Input(role, [source], (role,)))
                except InputError as error:
                    choice.reasons[found] = f"cannot be {role}: {str(error).partition('): ')[2].rstrip('.')}"
                    continue
                self.chosen.setdefault(role, []).append(found)
                tables.setdefault(role, []).extend(table for table, _ in read)
        return Dataset(tables | derive(tables, [], choice.checks), self.units)

    def _share_weights(self) -> None:
        """Without stock weights there would be no SSB, and without catch weights no catch in tonnes."""
        tables = dict(self.dataset.tables)
        for role, donors in (
            ("stock_weights", ("catch_weights", "landings_weights")),
            ("catch_weights", ("stock_weights",)),
        ):
            donor = next((other for other in donors if other in self.chosen), None)
            if donor and role not in tables and "catch_numbers" in tables:
                check = f"No {role} were found, so the {donor} stand in."
                self.chosen[role] = [
                    replace(self.chosen[donor][0], role=role, reason="for want of its own", checks=[check])
                ]
                tables[role] = tables[donor]
        self.dataset = replace(self.dataset, tables=tables)

    def _lacking(self) -> dict[str, str]:
        lacking = {role: _BY_AGE for role in ("natural_mortality", "maturity") if role not in self.dataset}
        if "stock_weights" not in self.dataset and "catch_weights" not in self.dataset:
            lacking["stock_weights"] = "give {age: value} or a file"
        for table in self.dataset.tables.get("survey", ()):
            if table.timing is None and table.name not in self.overlapping:
                lacking[f"timing of {table.name}"] = "add it to that survey, as in {file: ..., timing: 0.5}"
        return lacking


def _nothing(folder: Path, problems: Sequence[str]) -> InputError:
    listing = "".join(f"\n  {line}" for line in problems[:10])
    return InputError(
        f"{folder}: no file's role was recognised. Name files like catch_numbers.csv or survey.csv.{listing}"
    )


def _left_out(search: Search, choice: Choice, used: Sequence[Found]) -> list[str]:
    """A line for each file of the folders that are drawn on; a crowded folder that is not gets one for all."""
    lines, seen = list(search.problems), {found.owner for found in used}
    whole = set[tuple[str, ...]]()  # the R objects of which nothing is used, which get one line each
    for found, reason in sorted(choice.reasons.items(), key=lambda pair: pair[0].role != choice.lead.role):
        if found.reason != "by its slot" or found.owner in seen:
            lines.append((found.place, f"{found}: {reason}."))
        elif found.owner not in whole:
            whole.add(found.owner)
            lines.append((found.place, f"{found}: {reason}. The rest of that object is left out with it."))
    others = (place for place in search.indexes if place != choice.index)
    lines += [(place, f"{place}: is an index file, but of another set of files.") for place in others if choice.index]
    homes = {choice.lead.place.parent, *(found.place.parent for found in used if not folders.is_output(found.place))}
    by_folder: dict[PurePosixPath, list[tuple[PurePosixPath, str]]] = {}
    for place, line in sorted(lines):
        by_folder.setdefault(place.parent, []).append((place, line))
    told = []
    for folder, group in sorted(by_folder.items(), key=lambda pair: pair[0] not in homes):
        if folder in homes or len(group) <= _LINES_OF_A_FOLDER:
            told += [line for _, line in group]
        else:
            files = list(dict.fromkeys(place.name for place, _ in group))
            more = f" and {len(files) - 12} more" * (len(files) > 12)
            told.append(
                f"{folder}/: {', '.join(files[:12])}{more}. The data are taken from {choice.lead.place.parent}/."
            )
    return told
