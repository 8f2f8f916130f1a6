"""What the keys and the palette do. Each command is a function of the workbench; `keys.py` lists them."""
