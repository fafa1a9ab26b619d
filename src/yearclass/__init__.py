"""Age-structured fish stock assessment. The names here are the whole public API; see docs/python.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from yearclass.errors import InputError

if TYPE_CHECKING:
    from yearclass.api import Result, analyse, read, read_replicates

__all__ = ["InputError", "Result", "analyse", "read", "read_replicates"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that commands and jobs do not pay for pandas.
    if name in __all__:
        return getattr(import_module("yearclass.api"), name)
    raise AttributeError(f"module 'yearclass' has no attribute '{name}'")
