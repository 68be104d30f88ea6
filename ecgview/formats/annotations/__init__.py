"""Annotations in tables, and the joining of single points into waves."""
