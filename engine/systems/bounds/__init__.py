"""Bounds on a system's reliability, each under its own assumption."""
