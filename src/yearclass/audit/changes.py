"""What differs between two sets of settings."""

import json
from typing import Any


def flattened(content: Any, key: str = "") -> dict[str, Any]:
    """Nested settings by their full keys."""
    if isinstance(content, list) and any(isinstance(item, dict) for item in content):
        content = {str(number): item for number, item in enumerate(content, 1)}
    if not isinstance(content, dict):
        return {key: content}
    return {
        k: v
        for name, value in content.items()
        for k, v in flattened(value, f"{key}: {name}" if key else str(name)).items()
    }


def changed_settings(old: Any, new: Any) -> list[str]:
    """A line for each key whose value differs."""
    before, after = flattened(old), flattened(new)

    def shown(values: dict[str, Any], key: str) -> str:
        return "not set" if values.get(key) is None else json.dumps(values[key], ensure_ascii=False)

    return [
        f"{key}: {shown(before, key)} -> {shown(after, key)}"
        for key in before | after
        if before.get(key) != after.get(key)
    ]


def some(items: list[str], limit: int = 4) -> str:
    return "; ".join(items[:limit]) + f"; and {len(items) - limit} more" * (len(items) > limit)
