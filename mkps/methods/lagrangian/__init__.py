"""The Lagrangian engine, which decides order by order. It takes the instances whose families may split.

engine.py       the first plan, the proof and the search, on a run
mandatory.py    a plan that places every mandatory order, or the proof that there is none
rounds.py       the order of work; incumbent.py is what it reports to
levels.py       shifting's turns at each level of the goal, in the subproblems of narrowing.py
shifting.py     plans, by shifting orders and batches in the tables of layout.py
ties.py         fewer changeovers for the same profit
annealing.py    plans, by emptying and refilling a few knapsacks at a time
diving.py       a good set of setups to anneal in
tree.py         the branch-and-bound, with branching.py and fixing.py
bound.py        the Lagrangian bound of a subproblem
family_bound.py two more bounds where all orders are mandatory, on the relaxation in lot_sizing.py
subproblem.py   what is left to decide once some decisions are made
tools.py        the buffers, first multipliers and scales that all of those share
problem.py      the instance as pairs of orders and knapsacks
"""
