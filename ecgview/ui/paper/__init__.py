"""Draws a page of ECG paper with any QPainter: on the screen, in an image or in a PDF."""
