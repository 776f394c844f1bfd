"""Turning audio, video and ADM files into tracks."""
