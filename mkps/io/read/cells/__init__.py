"""Step 1 of reading: from bytes to grids of cells."""
