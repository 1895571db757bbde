"""Laying widgets edge to edge."""

from PySide6.QtWidgets import QBoxLayout, QWidget


def pack(layout: QBoxLayout, *widgets: QWidget) -> None:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for widget in widgets:
        layout.addWidget(widget)
