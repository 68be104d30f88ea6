"""A review: the detector's output, which never changes, and a log of edits."""
