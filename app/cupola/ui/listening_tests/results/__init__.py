"""The results of a listening test, in the window."""
