"""Filters and peak picking that several methods share."""
