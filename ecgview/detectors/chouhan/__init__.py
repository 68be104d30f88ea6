"""Chouhan, Mehta and Lingayat's slope features."""
