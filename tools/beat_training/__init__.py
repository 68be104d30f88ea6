"""Trains the beat classifier, and judges it on patients that it has not seen."""
