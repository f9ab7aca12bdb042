"""What outlives a page's run: workspaces, their store, and the pool of workers."""
