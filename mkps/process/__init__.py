"""Child processes, their temporary folders, and where the installed files are."""
