"""The PuLP models of the problem, and the MIP solvers that they are handed to."""
