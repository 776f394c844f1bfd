"""The equalisers and dynamics of the tracks and of the master."""
