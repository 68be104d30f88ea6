"""The public functions. They check what a caller gives, and pass warnings on."""
