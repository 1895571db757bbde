"""The relgui window."""
