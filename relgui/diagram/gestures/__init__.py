"""One class for each thing that the pointer can do on the canvas."""
