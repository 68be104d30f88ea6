"""The teaching lab's window."""
