"""Changes to dependence groups, which are known by their rank. A bad value raises InvalidModel."""

from collections.abc import Collection, Sequence
from typing import Any

from msgspec.structs import replace

from engine.base.errors import InvalidModel, Refusal
from engine.base.results import attempt
from engine.copulas.catalogue import COPULAS, copula_of
from engine.copulas.group import Group
from engine.project.model import Project
from engine.systems.model import Standby
from relgui.base.text import tr

_FIRST_FAMILY, _FIRST_TAU, _FIRST_DF = "clayton", 0.5, 4.0


def group_name(rank: int) -> str:
    return tr("Group {0}").format(rank + 1)


def ranks_of(project: Project, components: Collection[str]) -> list[int]:
    """The groups that hold any of these."""
    wanted = set(components)
    return [rank for rank, group in enumerate(project.dependence) if not wanted.isdisjoint(group.members)]


def problem_of(project: Project, rank: int) -> Refusal | None:
    group = project.dependence[rank]
    for outcome in (
        attempt(lambda: _check_members(project, group.members, rank)),
        attempt(lambda: copula_of(group)),
    ):
        if isinstance(outcome, Refusal):
            return outcome
    return None


def grouped(project: Project, members: Sequence[str]) -> Project:
    """The new group comes last."""
    if len(members) < 2:
        raise InvalidModel(tr("A dependence group needs two or more components."))
    _check_members(project, members)
    group = _at_tau(Group(tuple(members), _FIRST_FAMILY, "failure"), _FIRST_FAMILY, _FIRST_TAU)
    return replace(project, dependence=(*project.dependence, group))


def joined(project: Project, rank: int, members: Sequence[str]) -> Project:
    _check_members(project, members, rank)
    return changed(project, rank, members=tuple(dict.fromkeys([*project.dependence[rank].members, *members])))


def ungrouped(project: Project, ranks: Collection[int]) -> Project:
    return replace(project, dependence=tuple(g for at, g in enumerate(project.dependence) if at not in ranks))


def without(project: Project, gone: Collection[str | None], only: int | None = None) -> Project:
    """Takes components out of every group, or `only` one. A group left with one member is dissolved."""
    groups = []
    for rank, group in enumerate(project.dependence):
        left = tuple(member for member in group.members if member not in gone)
        if left == group.members or only not in (None, rank):
            groups.append(group)
        elif len(left) > 1:
            groups.append(replace(group, members=left))
    return replace(project, dependence=tuple(groups))


def grown(project: Project, members: Sequence[str], added: Sequence[str]) -> Project:
    """A block's new members join the group that holds all its old ones, even if that makes it invalid."""
    for rank in ranks_of(project, members):
        group = project.dependence[rank]
        if set(members) <= set(group.members):
            return _put(project, rank, replace(group, members=(*group.members, *added)))
    return project


def changed(project: Project, rank: int, **fields: Any) -> Project:
    """A fault in another field does not stand in the way, or two faults could never be corrected."""
    group = replace(project.dependence[rank], **fields)
    if isinstance(fault := attempt(lambda: copula_of(group)), Refusal):
        was_sound = not isinstance(attempt(lambda: copula_of(project.dependence[rank])), Refusal)
        if was_sound or fault.place.field in fields:
            raise fault
    return _put(project, rank, group)


def with_tau(project: Project, rank: int, tau: float) -> Project:
    group = project.dependence[rank]
    return _put(project, rank, _at_tau(group, group.copula, tau))


def with_family(project: Project, rank: int, family: str) -> Project:
    """Keeps Kendall's tau, where the group has one."""
    group = project.dependence[rank]
    tau = tau_of(group)
    return _put(project, rank, _at_tau(group, family, _FIRST_TAU if tau is None else tau))


def tau_of(group: Group) -> float | None:
    copula = attempt(lambda: copula_of(group))
    return None if isinstance(copula, Refusal) else float(copula.tau)


def _at_tau(group: Group, family: str, tau: float) -> Group:
    kind, size = COPULAS[family], len(group.members)
    low, high = kind.tau_range(size)
    if not low <= tau <= high:
        text = tr("With {0} members, {1} needs a tau from {2:.2g} to {3:.2g}. Change tau first.")
        raise InvalidModel(text.format(size, tr(kind.title), low, high))
    parameters = kind.from_tau(tau, df=group.df or _FIRST_DF).parameters
    made = Group(group.members, family, group.joins, **{n: float(f"{v:.6g}") for n, v in parameters.items()})
    copula_of(made)
    return made


def _check_members(project: Project, members: Sequence[str], own: int | None = None) -> None:
    blocks = (block for diagram in project.diagrams.values() for block in diagram.blocks.values())
    spares = {member for block in blocks if isinstance(block, Standby) for member in block.members}
    taken = {m: rank for rank, group in enumerate(project.dependence) if rank != own for m in group.members}
    for member in members:
        if member in spares:
            raise InvalidModel(tr("“{0}” is in a standby block, so it cannot be in a group.").format(member))
        if member in taken:
            text = tr("“{0}” is already in {1}, and groups cannot overlap.")
            raise InvalidModel(text.format(member, group_name(taken[member])))


def _put(project: Project, rank: int, group: Group) -> Project:
    return replace(project, dependence=(*project.dependence[:rank], group, *project.dependence[rank + 1 :]))
