"""Accelerated life tests: how life depends on stress, and the life at the stress of service."""
