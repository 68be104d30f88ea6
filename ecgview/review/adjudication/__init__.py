"""A third reviewer adopts what two others agree on, and settles each of their disputes."""
