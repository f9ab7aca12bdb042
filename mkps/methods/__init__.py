"""The solving methods. Each is a function of a `Run`, to which it reports its plans and bounds."""
