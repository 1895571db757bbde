"""Reliability mathematics, with no Qt."""
