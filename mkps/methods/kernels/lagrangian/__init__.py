"""The kernels of the Lagrangian method, which decides order by order."""
