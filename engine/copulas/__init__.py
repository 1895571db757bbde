"""Copulas: how the lives of several components hang together."""
