"""The search for good schedules: simulated annealing in cycles of growing length."""
