"""Diagrams, the decision diagrams they compile to, and what is computed on those."""
