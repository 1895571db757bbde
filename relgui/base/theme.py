"""Colours that follow the system's light or dark theme."""

from dataclasses import dataclass

from PySide6.QtGui import QColor, QGuiApplication


@dataclass(frozen=True)
class Theme:
    paper: str
    ink: str
    muted: str
    grid: str
    block: str
    accent: str
    warning: str
    error: str
    series: tuple[str, ...]
    """Okabe and Ito's colours, which colour-blind readers can tell apart."""


LIGHT = Theme(
    paper="#ffffff",
    ink="#1c2430",
    muted="#5c6675",
    grid="#dfe3e8",
    block="#f1f5fa",
    accent="#0072b2",
    warning="#9a6200",
    error="#c2410c",
    series=("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#5c6675", "#a89c00"),
)
DARK = Theme(
    paper="#1e2126",
    ink="#e6e9ee",
    muted="#a0a9b6",
    grid="#363b44",
    block="#2b313a",
    accent="#56b4e9",
    warning="#f0b53e",
    error="#ff8f5e",
    series=("#56b4e9", "#e69f00", "#1fc79a", "#e08fbd", "#ff7f33", "#3d8fd1", "#a0a9b6", "#f0e442"),
)


def theme() -> Theme:
    """The theme in force. Widgets that paint with it refresh on `QEvent.Type.PaletteChange`."""
    return DARK if QGuiApplication.palette().window().color().lightness() < 128 else LIGHT


def tinted(colour: str, opacity: float) -> QColor:
    tint = QColor(colour)
    tint.setAlphaF(opacity)
    return tint
