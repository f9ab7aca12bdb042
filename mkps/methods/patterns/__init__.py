"""The pattern engine. A pattern is a set of families in a knapsack, packed as well as can be.

engine.py             the first plan, the proof and the search, on a run
tools.py              what all the parts share
presolve.py           rules folded into the numbers
problem.py            identical knapsacks merged, and orders sorted
packing.py            from families in knapsacks to orders in knapsacks; pinned.py gives each pinned family one
feasibility.py        room for the families that rules require
greedy.py             the first plan
relaxation.py         the first bound
search.py             the search's order of work
local_search.py       better plans by moving families
branch_and_price.py   the proof's order of work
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
