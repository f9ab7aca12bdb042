"""Select, then pack: for one-order families in knapsacks that differ only in capacity.

This is the classical multiple knapsack problem, so here a family is an *item* and a knapsack a *bin*.

select_and_pack.py   the order of work
items.py             the problem as items and bins, and the cuts that any packing obeys
selection.py         the most profitable items within the cuts
packing_lp.py        whether items can be packed fractionally, and a cut if not
bin_packing.py       packing them, or proving that they cannot be
listing.py           bin packing as set partitioning, over listed fillings
"""
