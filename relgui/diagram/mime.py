"""How a kind of block travels in a drag."""

from PySide6.QtCore import QMimeData

BLOCK_TYPE = "application/x-relgui-block"


def block_mime(kind: str) -> QMimeData:
    mime = QMimeData()
    mime.setData(BLOCK_TYPE, kind.encode())
    return mime


def dragged_kind(mime: QMimeData) -> str:
    """Empty if something else is being dragged."""
    return bytes(mime.data(BLOCK_TYPE).data()).decode(errors="replace")
