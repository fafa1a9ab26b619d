"""Writing a commented study file for a folder of the user's files."""

import re
from pathlib import Path

from yearclass.data.units import Units
from yearclass.study.data_section import comment, data_section, flow
from yearclass.study.discovery import Discovery
from yearclass.study.keys import FORMAT, folder_name
from yearclass.study.proposals import Proposal, Proposer


def opening(folder: Path, units: Units | None = None) -> list[str]:
    """The first lines of a new study, which is named after its folder."""
    try:
        name = folder_name(re.sub(r'[<>:"\\|?*]', "-", folder.resolve().name)[:60].strip(" ."))
    except ValueError:
        name = "my-stock"
    return [
        "# A yearclass study. Paths are relative to this file. 'yearclass check' shows what is read.",
        f"format: {FORMAT}",
        f"name: {flow(name)}",
        "seed: 1",
        "# Of the files, unless a source has its own 'unit', and of all results. CHECK these.",
        f"units: {flow((units or Units()).model_dump())}",
        "",
    ]


def _analysis_lines(proposal: Proposal) -> list[str]:
    lines = [f"{proposal.name}:"]
    for key, value in proposal.keys.items():
        remark = f"  # {proposal.comments[key]}" if key in proposal.comments else ""
        if key == "surveys":
            lines += ["  surveys:  # each may have ages, years, timing, weight and plus_group"]
            lines += [f"    {flow(name)}: {flow(options)}" for name, options in value.items()]
        else:
            lines.append(f"  {key}: {flow(value)}{remark}")
    if proposal.waits_for:
        return [
            f"  # This needs {proposal.waits_for}. Give that, then remove the '# ' below.",
            *(f"  # {line}" for line in lines),
        ]
    return [f"  {line}" for line in lines]


def draft(folder: Path, files: Path) -> tuple[str, list[str]]:
    """The text of a study in `folder` for the files in `files`, and what to tell the user about it."""
    discovery = Discovery(files)
    section, told = data_section(discovery, folder)
    lines = [*opening(folder, discovery.units), *section]
    proposer = Proposer(discovery.dataset)
    proposals = proposer.propose()
    lines += ["", "analyses:", *(line for proposal in proposals for line in _analysis_lines(proposal))]
    failures = list(dict.fromkeys(proposer.failures))
    lines += [f"  {comment(line)}" for line in failures]
    told += [
        f"Proposed: {each.name} ({each.keys['method']})"
        + f", commented out until it has {each.waits_for}" * bool(each.waits_for)
        for each in proposals
    ]
    if all(each.waits_for for each in proposals):
        told.append("No analysis can run yet: the study file says what is missing.")
    return "\n".join(lines) + "\n", [*told, *failures]
