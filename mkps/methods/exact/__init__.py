"""Branch-and-price over patterns. A pattern is a set of families in a knapsack, packed as well as can be.

branch_and_price.py   the order of work
tree.py               the search tree
branching.py          its nodes, and how to split one
columns.py            column generation at one node, and its Lagrangian bound
master.py             the LP that chooses among the patterns found so far
pricing.py            finding patterns that would improve it
heuristics.py         from the LP's patterns to plans: rounding and diving
integer.py            choosing among all the promising patterns with a MIP, which often ends the proof
surrogate.py          a second bound, from pooling the knapsacks into one
"""
