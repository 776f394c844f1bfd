"""The controls and the edits that several features share."""
