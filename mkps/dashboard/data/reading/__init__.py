"""Reading an upload beside the data in use. Nothing here draws, so that a worker can run it."""
