"""HRTFs and headphone equalisers."""
