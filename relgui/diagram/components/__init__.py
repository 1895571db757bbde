"""Components as the window shows and edits them, on the canvas and in their table alike."""
