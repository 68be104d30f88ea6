"""Processes, memory, folders and the nets' runtime. Nothing here knows what an ECG is."""
