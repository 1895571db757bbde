"""The open document and the worker that computes its results."""
