"""The machine and its files. Nothing here knows of options."""
