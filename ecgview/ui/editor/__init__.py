"""The open record's paper with its gestures, and the controls around it."""
