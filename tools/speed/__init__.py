"""Measures the window and detection on long records: `python -m tools.speed`, under a 1920×1080 display."""
