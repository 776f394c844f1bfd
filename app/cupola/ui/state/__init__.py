"""The state that all views share."""
