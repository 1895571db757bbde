"""Data sets, and reading spreadsheets into them."""
