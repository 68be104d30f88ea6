"""Small parts that know nothing of ECGs."""
