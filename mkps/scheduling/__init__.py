"""Schedules by the hour: a sequence of orders for each machine, and a bound on how good any can be."""
