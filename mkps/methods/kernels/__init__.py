"""The compiled inner loops. They allocate nothing, and return soon after `halt` is set."""
