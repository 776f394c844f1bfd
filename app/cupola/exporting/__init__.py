"""Exporting masters and stems: a plan, a job that renders it, and the files that it writes."""
