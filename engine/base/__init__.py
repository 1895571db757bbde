"""What every other layer shares: refusals, progress, result shapes and numbers."""
