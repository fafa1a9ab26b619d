"""What the projection's own sentences call the reference points."""

from yearclass.methods.projection.option import Rule

_NAMES = {"f01": "F0.1", "fmsy_lower": "Fmsy lower", "fmsy_upper": "Fmsy upper", "msy_btrigger": "MSY Btrigger"}


def point_name(point: str) -> str:
    return f"F{point[4:]}%SPR" if point.startswith("fspr") else _NAMES.get(point, point.capitalize())


def rule_names(rule: Rule, own_limit: bool, suggested: bool) -> tuple[str, str, str]:
    """Of its F, its trigger and the SSB that it guards. A number in the rule must not pass for the stock's point.

    `own_limit` says that `ssb_limit` stands in for Blim, and `suggested` that the data only suggest that Blim.
    """

    def of_ssb(level: float | str, part: str) -> str:
        if not isinstance(level, str):
            return f"the rule's {part}"
        return "the suggested " * (suggested and level == "blim") + point_name(level)

    f = point_name(rule.f) if isinstance(rule.f, str) else f"{rule.f:.10g}"
    limit = "the limit" if own_limit and not rule.blim else of_ssb(rule.blim or "blim", "Blim")
    return f, of_ssb(rule.trigger, "trigger"), limit
