"""From a file's bytes to its edges and nodes. `formats.py` lists the formats."""
