"""Units in which a life is measured."""

from fractions import Fraction

from engine.tables.vocabulary import UNIT_NAMES, plain

_YEAR = 31_557_600  # 365.25 days.
_SECONDS: dict[str, Fraction | int] = {
    "ms": Fraction(1, 1000),
    "s": 1,
    "min": 60,
    "h": 3600,
    "d": 86_400,
    "week": 604_800,
    "month": _YEAR // 12,
    "year": _YEAR,
}
_UNITS = {name: unit for unit, names in UNIT_NAMES.items() for name in names}


def known_unit(text: str) -> str | None:
    return _UNITS.get(plain(text))


def conversion(source: str, target: str) -> Fraction | None:
    """How many of `target` make one of `source`, or None if that cannot be known."""
    source, target = (known_unit(unit) or plain(unit) for unit in (source, target))
    if source == target:
        return Fraction(1)
    if source in _SECONDS and target in _SECONDS:
        return Fraction(_SECONDS[source], _SECONDS[target])
    return None
