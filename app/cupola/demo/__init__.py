"""The demo piece, synthesised on first use."""
