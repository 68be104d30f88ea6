"""The default detector, a small learned net."""
