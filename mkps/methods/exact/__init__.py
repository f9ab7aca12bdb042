"""Branch-and-price over patterns. A pattern is a set of families in a knapsack, packed as well as can be.

tree.py         the order of work, and the search tree
columns.py      column generation at one node, and its Lagrangian bound
master.py       the LP that chooses among the patterns found so far
pricing.py      finding patterns that would improve it
branching.py    nodes, and how to split one
integer.py      choosing among patterns with a MIP, which often ends the proof
"""

from mkps.methods.exact.tree import exact

__all__ = ["exact"]
