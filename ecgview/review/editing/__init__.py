"""Turns a reviewer's gestures into edits, and says where to look next."""
