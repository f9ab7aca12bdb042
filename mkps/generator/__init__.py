"""Seeded random instances and order books."""
