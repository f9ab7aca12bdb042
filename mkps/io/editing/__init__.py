"""Instances and order books as DataFrames to edit, and back."""
