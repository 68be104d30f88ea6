"""What the menu items and keys do. `actions` lists them, and `targets` says what they may touch."""
