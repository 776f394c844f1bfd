"""Session files, their recovery copies, and the media that they refer to."""
