"""A run, the reviewer's layer over it, and what derives from the two."""
