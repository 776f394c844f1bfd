"""The last stage of the signal path: from the bus to speakers, ears or a file."""
