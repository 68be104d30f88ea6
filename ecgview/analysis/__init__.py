"""Figures derived from waves and signals."""
