"""Explains why Qt could not start on Linux, before it aborts with a message that names the wrong library."""

import ctypes
import os
import sys
from pathlib import Path

from PySide6 import __file__ as _pyside_file

Packages = dict[str, tuple[str, str]]
"""For each library, its package for apt and its package for dnf."""

_ALWAYS: Packages = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl"),
    "libGL.so.1": ("libgl1", "libglvnd-glx"),
    "libX11.so.6": ("libx11-6", "libX11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
}
_BY_PLATFORM: dict[str, Packages] = {
    "xcb": {
        "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb"),
        "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
        "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
        "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
        "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
        "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
        "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
        "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
        "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
        "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
        "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
        "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
        "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
        "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
        "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    },
    "wayland": {
        "libwayland-client.so.0": ("libwayland-client0", "libwayland-client"),
        "libwayland-cursor.so.0": ("libwayland-cursor0", "libwayland-cursor"),
    },
}
_DISPLAY_VARIABLES = {"xcb": "DISPLAY", "wayland": "WAYLAND_DISPLAY"}
_NO_DISPLAY = (
    "relgui cannot open its window: there is no display ({0} is not set).\n"
    "Start it from a desktop, or use relgui-cli, which needs none."
)


def missing_libraries_message() -> str | None:
    """What the user must do before the window can open, or None if nothing is in the way."""
    if not sys.platform.startswith("linux"):
        return None
    asked = [name.split(":")[0] for name in os.environ.get("QT_QPA_PLATFORM", "").split(";") if name]
    platforms = ["wayland" if name.startswith("wayland") else name for name in asked] or ["xcb", "wayland"]
    reachable = [platform for platform in platforms if _has_display(platform)]
    if not reachable:
        return _NO_DISPLAY.format(_DISPLAY_VARIABLES[platforms[0]])
    # Qt goes on to the next platform when one fails, so one that works is enough.
    obstacles = [_obstacle(platform) for platform in reachable]
    return obstacles[0] if all(obstacles) else None


def _has_display(platform: str) -> bool:
    return platform not in _DISPLAY_VARIABLES or bool(os.environ.get(_DISPLAY_VARIABLES[platform]))


def _obstacle(platform: str) -> str | None:
    plugin = Path(_pyside_file).parent / "Qt" / "plugins" / "platforms" / f"libq{platform}.so"
    # The plugin needs all the rest, and may find copies that were shipped beside it.
    error = _load_error(str(plugin)) if plugin.exists() else ""
    if error is None:
        return None
    needed = _ALWAYS | _BY_PLATFORM.get(platform, {})
    missing = [packages for library, packages in needed.items() if _load_error(library)]
    if not missing:
        return f"relgui cannot load Qt: {error}" if error else None
    apt, dnf = (" ".join(sorted(set(names))) for names in zip(*missing, strict=True))
    return (
        "relgui needs system libraries that are not installed. Install them, then try again.\n"
        f"  Debian, Ubuntu:  sudo apt install {apt}\n"
        f"  Fedora, RHEL:    sudo dnf install {dnf}"
    )


def _load_error(library: str) -> str | None:
    try:
        ctypes.CDLL(library)
    except OSError as error:
        return str(error)
    return None
