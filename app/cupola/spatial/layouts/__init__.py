"""Speaker layouts and their geometry."""
