"""The binary files of recorders and amplifiers."""
