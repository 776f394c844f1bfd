"""The folders and catalogues of the sound library."""
