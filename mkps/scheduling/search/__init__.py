"""The search for good schedules: simulated annealing, which ``cycles`` leads."""
