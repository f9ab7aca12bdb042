"""What all the methods share: the run and its clock, presolve, the packer and the first plan."""
