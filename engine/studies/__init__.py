"""Simulation studies: how estimators behave under a plan of test, where the truth is known."""
