"""A run, the reviewer's corrections over it, and what derives from the two."""
