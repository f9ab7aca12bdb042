"""What both engines use: the run and its clock, the compiled rules, and the repair of an earlier plan."""
