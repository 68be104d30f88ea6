"""What the menu items and keys do. `ecgview.ui.actions` lists them."""
