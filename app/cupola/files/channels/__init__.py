"""Channel labels and bed formats, and how formats and file names spell them. No audio is read."""
