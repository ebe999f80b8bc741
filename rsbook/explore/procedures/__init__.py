"""The explorer of any procedure on any systems."""
