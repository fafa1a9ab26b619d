"""A study in a form that depends on no path, command-line flag or layout of its file."""

import re
from pathlib import Path
from typing import Any

from yearclass.study.loading import Input, Study


def _file_name(name: str) -> str:
    """As near to it as every platform allows, as a results folder can be sent to any."""
    allowed = re.sub(r'[<>:"\\|?*\x00-\x1f\ud800-\udfff]|[ .]$', "_", name)
    return "_" * bool(re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", allowed, re.IGNORECASE)) + allowed


def portable(study: Study) -> tuple[dict[str, Any], dict[str, Path]]:
    """The content of an equivalent study file, and the data files by the names that it gives them."""
    files: dict[str, Path] = {}

    def relabel(path: Path) -> str:
        taken = {label.casefold(): other.resolve() for label, other in files.items()}
        labels = (f"data{f'-{number}' * (number > 1)}/{_file_name(path.name)}" for number in range(1, len(files) + 2))
        label = next(label for label in labels if taken.get(label.casefold(), path.resolve()) == path.resolve())
        files[label] = path
        return label

    def sources(given: Input) -> Any:
        listed = [
            source.model_dump(mode="json", exclude_defaults=True)
            | ({"file": relabel(study.locate(source.file))} if source.file else {})
            for source in given.sources
        ]
        return listed if len(listed) > 1 else listed[0]

    keys = study.keys
    content = keys.model_dump(mode="json", include={"format", "name", "title", "units"}) | {"seed": study.seed}
    content |= {"paper": keys.paper, "printed": "printed"} if keys.paper else {}
    content |= {"main": keys.main} if keys.main else {}
    content["data"] = {role: sources(study.inputs[role]) for role in sorted(keys.data)}
    content["analyses"] = {
        name: {"method": analysis.method}
        | ({"from": analysis.parent} if analysis.parent else {})
        | {"replicates": analysis.replicates, "interval": analysis.interval, "figures": analysis.figures}
        | analysis.settings.model_dump(mode="json", exclude_unset=True)
        | {role: sources(study.inputs[f"{name}.{role}"]) for role in sorted(analysis.own)}
        for name, analysis in study.analyses.items()
    }
    return content, files
