"""The views of a long record."""
