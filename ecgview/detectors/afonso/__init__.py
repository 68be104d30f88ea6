"""The QRS detectors of Afonso's chapter."""
