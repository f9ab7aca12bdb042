"""Batches of runs over many instances, and the tables made from them."""
