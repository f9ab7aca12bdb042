"""The Lagrangian method, which decides order by order. It takes the instances whose families may split.

method.py       the first plan, the exact method and the search, on a run
mandatory.py    a plan that places every mandatory order, or the proof that there is none
engine.py       the order of work; incumbent.py is what it reports to
annealing.py    plans, by emptying and refilling a few knapsacks at a time
diving.py       a good set of setups to anneal in
tree.py         the branch-and-bound, with branching.py and fixing.py
bound.py        the Lagrangian bound of a subproblem
subproblem.py   what is left to decide once some decisions are made
tools.py        the buffers, first multipliers and scales that all of those share
problem.py      the instance as pairs of orders and knapsacks
"""
