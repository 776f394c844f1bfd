"""Work that is done in the background, or when the window is idle."""
