"""Automation lanes and trajectories: reading, editing and writing them."""
