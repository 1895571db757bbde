"""The table of all the components."""
