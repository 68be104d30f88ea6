"""The open record's session and its background work. No widgets."""
