"""Choosing the surveys of a method that takes only indices at age."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from yearclass.data.table import Table
from yearclass.errors import InputError
from yearclass.methods.messages import Messages

Options = TypeVar("Options")


def surveys_at_age(
    tables: Sequence[Table], wanted: Mapping[str, Options | None] | None, say: Messages
) -> list[tuple[Table, Options | None]]:
    """Those that the key `surveys` names, each with its options; by default all that have ages."""
    by_name = {table.name: table for table in tables}
    if wanted is None:
        say.notes += [f"'{table.name}' has no ages and is not used." for table in tables if not table.ages]
        wanted = {table.name: None for table in tables if table.ages}
    for name in wanted:
        if name not in by_name:
            raise InputError(f"'surveys' names '{name}', but the data have only: {', '.join(by_name)}.")
        if not (by_name[name].ages and by_name[name].years):
            raise InputError(f"{by_name[name].source}: this method needs indices by year and age.")
    if not wanted:
        raise InputError("no survey has indices at age.")
    return [(by_name[name], options) for name, options in wanted.items()]
