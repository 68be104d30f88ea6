"""The review file: its format, its place and its lock."""
