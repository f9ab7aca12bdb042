"""Step 3 of reading: from the cells of the tables to an instance."""
