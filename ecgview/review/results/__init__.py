"""What is read from a whole review: measurements, events and notices."""
