"""Step 3 of reading: typed rows. The cells of the mapped columns become numbers and dates in common units."""
