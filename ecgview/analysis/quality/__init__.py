"""What is wrong with a signal: stretches that cannot be read, and stretches without beats."""
