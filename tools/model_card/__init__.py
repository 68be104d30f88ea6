"""Regenerates the tables of the model card: `python -m tools.model_card`."""
