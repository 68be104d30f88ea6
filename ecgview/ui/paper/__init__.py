"""A page of ECG paper: one description of it, which a pyqtgraph view shows and any QPainter can print."""
