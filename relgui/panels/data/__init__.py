"""The page of a data set, and bringing one in from a file."""
