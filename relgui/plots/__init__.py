"""The plot widget that every panel shares."""
