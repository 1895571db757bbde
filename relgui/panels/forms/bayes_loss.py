"""The rows that choose a loss."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from engine.bayes.losses import LOSSES, Loss
from relgui.base.text import tr
from relgui.widgets.form import Row, choice_row, note_row, number_row, slider_row

_MEANINGS = {
    "quadratic": "Too high and too low cost the same. Gives the mean.",
    "weighted-quadratic": "The squared error times θ^(β−1). With β below 1, small values weigh more.",
    "absolute": "Each unit too high or too low has its price. Equal prices give the median.",
    "zero-one": "Any miss costs the same. Gives the likeliest value.",
    "linex": "With a above 0, too high costs exponentially more. The unit of a is 1 over the quantity's.",
    "relative-linex": "LINEX of the ratio of estimate to truth, so that the unit does not matter.",
    "degroot": "The squared error as a share of the estimate. Leans high.",
    "entropy": "Prices the ratio of estimate to truth. With p above 0, too high costs more.",
}
_LABELS = {"beta": "β", "over": "Cost if too high", "under": "Cost if too low", "power": "Power"}
_PRICES = ("over", "under")


def loss_rows(loss: Loss, commit: Callable[[Loss, object], object]) -> list[Row]:
    """`commit` gets the new loss, and the pull on a slider that made it, if any."""
    kind = str(loss.__struct_config__.tag)

    def set_value(name: str, value: float, pull: object = None) -> None:
        changed = replace(loss, **{name: value})
        changed.check()
        commit(changed, pull)

    def slide(name: str, value: float, pull: object) -> None:
        if value or name == "beta":  # The other parameters jump over 0, where their loss vanishes.
            set_value(name, value, pull)

    kinds = [(name, tr(each.title)) for name, each in LOSSES.items()]
    rows = [
        choice_row(tr("Loss"), kind, lambda name: commit(LOSSES[name](), None), kinds),
        note_row(tr(_MEANINGS[kind])),
    ]
    for name in loss.__struct_fields__:
        value, (low, high) = getattr(loss, name), (0.1, 10) if name in _PRICES else (-5, 5)
        rows.append(number_row(tr(_LABELS.get(name, name)), value, partial(set_value, name)))
        rows.append(slider_row("", value, partial(slide, name), low, high, 0.1))
    return rows
