"""The copula families by name, and the checks on a project's groups."""

from collections import Counter
from collections.abc import Iterable

from engine.base.errors import InvalidModel, Place
from engine.base.numbers import format_number
from engine.copulas.archimedean import Clayton, Frank, Gumbel
from engine.copulas.copula import Copula
from engine.copulas.elliptical import Gaussian, Student
from engine.copulas.group import Group

COPULAS: dict[str, type[Copula]] = {
    "clayton": Clayton,
    "frank": Frank,
    "gumbel": Gumbel,
    "gaussian": Gaussian,
    "student": Student,
}


def copula_of(group: Group) -> Copula:
    if (family := COPULAS.get(group.copula)) is None:
        message = f"There is no copula “{group.copula}”. Choose one of {', '.join(COPULAS)}."
        raise InvalidModel(message, Place(field="copula"))
    if len(set(group.members)) < 2:
        raise InvalidModel("A dependence group needs two members or more.", Place(field="members"))
    for name in ("theta", "rho", "df"):
        if (needed := name in family.parameter_names) == (getattr(group, name) is None):
            message = f"The {family.title} copula {'needs a value for' if needed else 'takes no'} {name}."
            raise InvalidModel(message, Place(field=name))
    copula = family(*(getattr(group, name) for name in family.parameter_names))
    copula.check(len(group.members))
    return copula


def check_groups(groups: Iterable[Group]) -> None:
    for name, count in Counter(name for group in groups for name in group.members).items():
        if count > 1:
            raise InvalidModel(
                f"“{name}” is listed {count} times in the dependence groups, which must not overlap.",
                Place(component=name, field="members"),
            )


def describe(group: Group) -> str:
    """Such as: A, B: Clayton copula (theta = 2, Kendall's tau = 0.5) joining failures."""
    copula, extra = copula_of(group), len(group.members) - 4
    names = ", ".join(group.members[:4]) + f" and {extra} more" * (extra > 0)
    stated = {**copula.parameters, "Kendall's tau": copula.tau}
    numbers = ", ".join(f"{name} = {format_number(value, 4)}" for name, value in stated.items())
    return f"{names}: {copula.title} copula ({numbers}) joining {group.joins}s"
