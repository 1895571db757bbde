"""The questions a project can ask: one module for each, from description to result."""
