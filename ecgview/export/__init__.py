"""Writes tables and annotation files."""
