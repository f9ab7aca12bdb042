"""The PuLP models, and the steps that HM, EHM and ``mip`` take with them.

coefficients.py   the numbers that the models are built from
setups.py         the y variables and their constraints, which both formulations share
paper.py          the paper's formulation, with an x for each order and knapsack
compact.py        the compact formulation of RP, without x
steps.py          solving the LP and RP in either formulation, and reporting to the run
started.py        those steps on an order book: RP in growing parts, from a start
guide.py          the start, from the Lagrangian engine
solutions.py      a solution of RP, checked in exact numbers
knapsacks.py      solving each knapsack once the setups are chosen, and repairing the plan
details.py        recording the steps in a result's ``details``
files.py          the model as an .lp or .mps file
solvers/          running a model in any solver
"""
