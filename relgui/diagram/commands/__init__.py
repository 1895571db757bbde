"""The actions of the editor, by topic."""
