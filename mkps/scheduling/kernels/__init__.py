"""The compiled loops of the search for a schedule and of its bound."""
