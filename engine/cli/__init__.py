"""`relgui-cli`: the project's analyses with no display."""

from engine.cli.command import main

__all__ = ["main"]
