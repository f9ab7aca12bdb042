"""What several pages draw: widgets, forms, downloads and the progress of background work."""
