"""Writing a commented study file for a folder of the user's files."""

import re
from pathlib import Path

from yearclass.data.units import Units
from yearclass.locations import relative
from yearclass.study.data_section import comment, data_section, flow
from yearclass.study.discovery import Discovery
from yearclass.study.keys import FORMAT, folder_name
from yearclass.study.proposals.choosing import Chooser
from yearclass.study.proposals.trials import Proposal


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


def _analysis_lines(proposal: Proposal, folder: Path) -> list[str]:
    def remark(text: str) -> str:
        return f"  {comment(text)}" * bool(text)

    lines = [f"{proposal.name}:{remark(proposal.purpose)}", f"  method: {proposal.method}"]
    lines += [f"  from: {proposal.parent}"] * bool(proposal.parent)
    for key, value in proposal.candidate.keys.items():
        said = remark(proposal.candidate.comments.get(key, ""))
        if key == "surveys":
            lines += [f"  surveys:{said}", *(f"    {flow(name)}: {flow(own or {})}" for name, own in value.items())]
        else:
            shown = relative(value, folder) if isinstance(value, Path) else value
            lines.append(f"  {key}:{'' if value is None else ' ' + flow(shown)}{said}")
    if proposal.waits_for:
        ask = f"This needs {proposal.waits_for}. Give that, then remove the '# ' below."
        return [f"  # {line}" for line in (ask, *lines)]
    return [f"  {line}" for line in lines]


def draft(folder: Path, files: Path) -> tuple[str, list[str]]:
    """The text of a study in `folder` for the files in `files`, and what to tell the user about it."""
    discovery = Discovery(files)
    section, told = data_section(discovery, folder)
    chooser = Chooser(discovery)
    proposals = chooser.propose()
    reasons = list(dict.fromkeys([*chooser.checks, *chooser.trials.told]))
    lines = [*opening(folder, discovery.units), *section, ""]
    lines += [f"main: {chooser.main.name}  # the fit on the advice sheet"] if chooser.main else []
    lines += ["analyses:", *(line for proposal in proposals for line in _analysis_lines(proposal, folder))]
    lines += [f"  {comment(line)}" for line in reasons]
    for each in proposals:
        waits = f", commented out until it has {each.waits_for}" * bool(each.waits_for)
        told.append(f"Proposed: {each.name} ({each.method}){waits}")
        told += [f"  {key}: {text}" for key, text in each.candidate.comments.items() if "left out" in text]
    told += reasons
    if all(each.waits_for for each in proposals):
        told.append("No analysis can run yet: the study file says what is missing.")
    return "\n".join(lines) + "\n", told
