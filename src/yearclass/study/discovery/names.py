"""What the usual names of files, sheets and series mean: those of Lowestoft, SAM, ICES TAF, FLR and frasyr."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import PurePath
from typing import NamedTuple

from yearclass.data.units import sizes, unit_named

NO_ROLE = ""

_WEIGHT = r"(?:mean ?)?(?:weights?|wts?|wgts?|waa|mass)"
_NUMBERS = r"(?:numbers?|nums?|nos?|naa|caa|n|at ?age|age)"
_CATCH, _LANDINGS, _DISCARDS = r"catch(?:es)?", r"land(?:ings?|ed)?|lan", r"dis(?:c|cards?|carded)?"
_SHARE = r"(?:prop(?:ortion)?|frac(?:tion)?|share)"


def _weights_of(part: str) -> str:
    return rf"(?:{part}) ?(?:{_WEIGHT}|w)|(?:{_WEIGHT}|w) ?(?:at ?age )?(?:in |of )?(?:the )?(?:{part})"


def _numbers_of(part: str) -> str:
    return rf"(?:{part}) ?(?:in )?{_NUMBERS}|{_NUMBERS} (?:in |of )?(?:the )?(?:{part})"


def _before_spawning(letter: str, words: str) -> str:
    rate = rf"(?:{letter}|{words})"
    return rf"p{letter}|{letter} ?prop|{_SHARE} ?(?:of )?{rate}|{rate} ?(?:before )?(?:spwn|spawn(?:ing)?)"


# Tried in order, on a name in lower case with spaces between its words.
_NAMES = {
    # A number after sd is a subdivision of the Baltic.
    NO_ROLE: r"cvs?|se|sd(?! \d)|stdev|log|relative|var|variances?|cov|covariance|resid\w*"
    r"|low(?:er)?|high|upper|lo|hi|lengths?|len"
    r"|tags?|tagging|retro\w*|likelihood|samples?|effort|timing|startf|endf|catchability|forecast|ypr|spr|ref(?:pts)?",
    "f_before_spawning": _before_spawning("f", "harvest|fishing mortality"),
    "m_before_spawning": _before_spawning("m", "natural mortality"),
    "landed_fraction": rf"lf|(?:{_LANDINGS}) ?{_SHARE}|{_SHARE} (?:\w+ ){{0,4}}landed",
    "discards_weights": rf"dw|dwt|dwaa|wedi|wedis|{_weights_of(_DISCARDS)}",
    "landings_weights": rf"lw|lwt|lwaa|wela|{_weights_of(_LANDINGS)}",
    "catch_weights": rf"cw|cwt|cwaa|weca|{_weights_of(_CATCH)}",
    "stock_weights": rf"sw|swt|swaa|{_weights_of('stock')}|{_WEIGHT}",
    "maturity": r"mo|mat|maa|mat ?prop|prop ?mat|matage|maturity|mature|ogive",
    "natural_mortality": r"nm|nat ?mor\w*|natural ?mortality",
    "selectivity": r"sel|selectivity|selection",
    "terminal_f": r"terminal f",
    "fbar": r"f ?bar|mean ?f",
    "fishing_mortality": r"faa|fatage|f at age|harvest|fishing ?mortality",
    "survey": r"surveys?|index|indices|idx|[cl]pue|tuning|tun|i?bts|acoustic",
    "discards_numbers": rf"dn|dinum|daa|datage|{_numbers_of(_DISCARDS)}",
    "landings_numbers": rf"ln|lanum|latage|{_numbers_of(_LANDINGS)}",
    "catch_numbers": rf"cn|canum|caa|catage|{_numbers_of(_CATCH)}",
    "discards_total": r"da|di|dis?ton",
    "landings_total": r"la|laton|lanton",
    "catch_total": r"ca|caton|yield",
    # Numbers if they have ages, and else totals.
    "discards": r"discard(?:s|ed)?",
    "landings": r"landings?|landed",
    "catch": _CATCH,
    "numbers": rf"naa|natage|n at age|stock ?{_NUMBERS}|numbers",
    "ssb": r"ssb|spawning (?:stock )?biomass",
    "recruits": r"rec|recruits|recruitment",
}
# Words that a stock's own name may hold too, so they count only where nothing else does.
_WEAK = {
    "natural_mortality": r"^m|m$",
    "stock_weights": r"west",
    "fishing_mortality": r"^f|f$",
    "numbers": r"^n|n$",
    "survey": r"fleets?|tu|ef",
}
_PATTERNS = [(role, re.compile(rf"\b(?:{text})\b")) for names in (_NAMES, _WEAK) for role, text in names.items()]
_RUN_ON = re.compile(
    r"(.{2,}?)(canum|caton|weca|west|natmor|matprop|fprop|mprop|lanum|laton|wela|dinum|diton|wedi"
    r"|[cld][nwa]|sw|nm|mo|pf|pm|lf)"
)
_PART = re.compile(
    r"\b(?:(?P<landings>landings|landed)"
    r"|(?:(?P<with>inc\w*|with|plus|and) |(?P<without>no|without|wo|ex\w*) )?discards?)\b"
)
_STOCK = re.compile(r"stock|\b(?:sw|swt|swaa|west|naa|natage)\b")
_COUNT = re.compile(r"\b(?:number|nums?|nos?)\b")
_NEWER = re.compile(r"new(?:est)?|final|latest|current|revised|corrected|updated?")
_WHOLE = frozenset({"total", "tot", "all", "combined", "sum"})
_FORMATS = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xls", ".ods", ".rdata", ".rda", ".rds")
_DUBIOUS = re.compile(
    r"old|bak|backup|copy|orig|previous|prev|tmp|temp|tests?|examples?|archived?|sens\w*|alt\w*|retro\w*|unused|mse|variants?"
)
TYPE_CODES = {
    **{1: "landings_total", 2: "landings_numbers", 3: "landings_weights", 4: "stock_weights"},
    **{5: "natural_mortality", 6: "maturity", 7: "f_before_spawning", 8: "m_before_spawning"},
    **{11: "fishing_mortality", 12: "numbers", 27: "fishing_mortality", 28: "numbers"},
    **{21: "discards_total", 22: "discards_numbers", 23: "discards_weights"},
    **{24: "catch_total", 25: "catch_numbers", 26: "catch_weights"},
}


class Meaning(NamedTuple):
    role: str | None  # None: not known. NO_ROLE: known, and of no use
    other_words: frozenset[str]


def words(text: str) -> list[str]:
    """In lower case. A number that ends a word, as in cn2023, is a word of its own."""
    return re.sub(r"(?<=[^\W\d_])(?=\d+\b)", " ", re.sub(r"[\W_]+", " ", text.lower())).split()


def meaning(name: str) -> Meaning:
    for parts in (words(name), words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))):
        if (meant := _part_of_catch(" ".join(parts)) or _first_match(" ".join(parts))).role is not None:
            return meant
    return Meaning(None, frozenset(words(name)))


def _first_match(text: str) -> Meaning:
    for role, pattern in _PATTERNS:
        if match := pattern.search(text):
            return Meaning(role, frozenset(f"{text[: match.start()]} {text[match.end() :]}".split()))
    return Meaning(None, frozenset())


def _part_of_catch(text: str) -> Meaning | None:
    """Names such as canum_landings, weca_discards or catch_numbers_without_discards."""
    if len(found := list(_PART.finditer(text))) != 1:
        return None
    match = found[0]
    role, others = _first_match(f"{text[: match.start()]} {text[match.end() :]}")
    if role not in ("catch_numbers", "catch_weights", "catch_total"):
        return None
    part = "catch" if match["with"] else "landings" if match["without"] or match["landings"] else "discards"
    return Meaning(role.replace("catch", part), others)


def within(outer: str, inner: str) -> str:
    """The name of a sheet, column or file, completed by what holds it: 'weights' in catch.xlsx are the catch's."""
    around, own, text = meaning(outer).role or "", meaning(inner).role, " ".join(words(inner))
    part, parts = around.partition("_")[0], ("catch", "landings", "discards")
    if around.endswith("_weights") and (own in parts or (own is None and "stock" in text.split())):
        return f"{own or 'stock'} weights {inner}"
    if _STOCK.search(text):
        return inner
    if own == "stock_weights" and part in parts:
        return f"{part} weights {inner}"
    is_count = own == "numbers" or (own is None and _COUNT.search(text))
    if is_count and part in (*parts, "survey") and not around.endswith("_weights"):
        return f"{part} numbers {inner}"
    return f"{outer} {inner}" if text == "total" and part in parts else inner


def plain_names(paths: Sequence[PurePath]) -> list[str]:
    """The names of one folder's files, with the stock's own name set apart, as in 'ple7e CN' for PLE7ECN.DAT."""
    # Old sets have the role for an extension, as in COD.CN.
    stems = [path.stem if path.suffix.lower() in _FORMATS else path.name for path in paths]
    firsts = [next(iter(re.findall(r"[^\W_]+", stem)), "").lower() for stem in stems]
    splits = [None if meaning(first).role else _RUN_ON.fullmatch(re.sub(r"\d+$", "", first)) for first in firsts]
    endings = Counter(prefix for prefix, _ in {split.groups() for split in splits if split})
    leading = Counter(first for first, stem in zip(firsts, stems, strict=True) if len(stem) > len(first) + 1)
    names = []
    for stem, first, split in zip(stems, firsts, splits, strict=True):
        start = stem.lower().find(first)
        if split and (endings[split[1]] > 2 or len(split[2]) > 4 or split[2] in ("weca", "wela", "wedi")):
            stem = f"{stem[: start + len(split[1])]} {stem[start + len(split[1]) :]}"
        elif split and split[2] == "west" and endings[split[1]] > 1:
            stem = f"{split[1]} {stem[start + len(split[1]) :]}"
        elif len(first) < 4 and leading[first] > max(3, len(stems) / 2) and meaning(first).role is not None:
            stem = stem[start + len(first) :]  # the 'sw' of sw_cod_cn.dat is a place
        names.append(stem)
    return names


def is_dubious(parts: Iterable[str]) -> bool:
    """Whether these words mark a trial or something superseded."""
    return any(_DUBIOUS.fullmatch(word) for part in parts for word in words(part))


def is_whole(parts: Iterable[str]) -> bool:
    """Whether these words mark the sum of fleets or areas."""
    return not _WHOLE.isdisjoint(parts)


def staleness(name: str) -> tuple[int, int, bool]:
    """Least for the latest of names such as WG2023 and WG2024, v1 and v2, or draft and final."""
    years = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", name)
    versions = re.findall(r"\b(?:v|version) (\d{1,3})\b", " ".join(words(name)))
    year, version = (max(map(int, numbers), default=0) for numbers in (years, versions))
    return -year, -version, not any(_NEWER.fullmatch(word) for word in words(name))


def unversioned(name: str) -> str:
    """What the names of two versions of a thing have in common."""
    return " ".join(
        re.sub(rf"\b(?:{_NEWER.pattern}|(?:19|20)\d\d|(?:v|version) \d+)\b", "", " ".join(words(name))).split()
    )


def suggested_unit(dimension: str, names: Sequence[str], title: str) -> str | None:
    """A lone letter counts only in brackets or at the end of a name, as 7.g is a sea area."""
    texts = []
    for text in (*names, title):
        parts = words(text)
        texts += [part for inside in re.findall(r"[(\[]([^()\[\]]*)", text) for part in re.split(r"[,:;]| in ", inside)]
        texts += [" ".join(pair) for pair in pairwise(parts) if pair[0] != "1"]
        texts += [part for part in parts if len(part) > 1 and not part.isdigit() and part != "fish"]
        texts += parts[-1:] * (text != title and not re.search(r"\d\W?g$", text))
    units = (unit_named(text) for text in texts if text.strip() != "1")
    return next((unit for unit in units if unit in sizes(dimension)), None)
