"""The PDF report, and the page as a picture."""
