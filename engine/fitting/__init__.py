"""One censored likelihood, one maximiser, and the nonparametric estimates."""
