"""Ambisonic sound fields: their harmonics, transforms and analysis."""
