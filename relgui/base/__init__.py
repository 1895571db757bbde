"""Translation, resources, colours and start-up checks."""
