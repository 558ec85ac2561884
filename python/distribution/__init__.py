"""Builds the wheels and the release archives, with only Go, git and Python's standard library."""
