"""Start-up, and the main window with all that it puts together."""
