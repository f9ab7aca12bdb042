"""The Lagrangian method, which decides order by order: for families that run in several knapsacks.

choices.py       the pairs of orders and knapsacks that the rules leave open
subproblem.py    what is left of them once some decisions are made
bound.py         the Lagrangian bound of a subproblem, and what it rules out
annealing.py     plans, by emptying and refilling a few knapsacks at a time
tree.py          the branch-and-bound that proves a plan
engine.py        the order in which these take turns
mandatory.py     a first plan that places every mandatory order, or the proof that there is none
"""
