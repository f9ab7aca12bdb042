"""Step 4 of reading: from typed rows to the source, which is an order book or an instance."""
