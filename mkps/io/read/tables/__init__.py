"""Step 2 of reading: finding the tables in the grids, and guessing the role of each column."""
