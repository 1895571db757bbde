"""One form for each kind of analysis."""
