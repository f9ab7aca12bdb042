"""Step 3 of reading, for an order book: from the cells of the tables to its typed rows."""
