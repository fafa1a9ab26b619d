"""The methods by the names that study files use.

Modules are named, not imported, so that a job loads only its own method, and a change to one re-runs no other.
"""

from importlib import import_module

from yearclass.methods.base import Model

METHODS = {
    "effort-mortality": "effort_mortality",
    "msy": "msy",
    "new-fishery": "new_fishery",
    "per-recruit": "per_recruit",
    "projection": "projection",
    "state-space": "state_space",
    "stock-recruit": "stock_recruit",
    "survey-separable": "survey_separable",
    "vpa": "vpa",
    "xsa": "xsa",
    "year-class-tac": "year_class_tac",
}


def method_module(method: str) -> str:
    return f"yearclass.methods.{METHODS[method]}"


def plots_module(method: str) -> str:
    return f"yearclass.report.methods.{METHODS[method]}"


def model_class(method: str) -> type[Model]:
    model: type[Model] = import_module(method_module(method)).MODEL
    return model
