"""The problem, a verified plan of it, and what a solve returns."""
