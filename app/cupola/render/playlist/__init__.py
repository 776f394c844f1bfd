"""The first stage of the signal path: from clips on disk to dry blocks."""
