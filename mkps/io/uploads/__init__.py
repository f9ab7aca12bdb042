"""Reading an upload beside the data in use, and merging the two."""
