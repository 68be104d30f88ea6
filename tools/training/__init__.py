"""Trains the `neural` detector: `python -m tools.training`."""
