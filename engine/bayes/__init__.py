"""Posteriors, and estimates under a chosen loss."""
