"""The project: its model, its file, edits to it, and running its analyses."""
