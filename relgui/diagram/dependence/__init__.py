"""Dependence groups: their edits, their frames on the canvas, and their form."""
