"""Branch-and-price over patterns. A pattern is a set of families in a knapsack, packed as well as can be.

branch_and_price.py   the order of work
resumable.py          long computations that take turns
tree.py               the search tree
branching.py          its nodes, and how to split one
columns.py            column generation at one node, and its Lagrangian bound
master.py             the LP that chooses among the patterns found so far
linear.py             an LP kept warm in HiGHS
pricing.py            finding patterns that would improve the master
enumeration.py        listing all the promising patterns, which usually ends the proof
partition.py          choosing among listed patterns: set partitioning
heuristics.py         from the LP's patterns to plans: rounding and diving
refill.py             plans for many small families
surrogate.py          a second bound, from pooling the knapsacks into one
decomposition/        select, then pack: for one-order families in knapsacks that differ only in capacity
"""
