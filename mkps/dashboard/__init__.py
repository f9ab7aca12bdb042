"""The dashboard: a folder for each page, the components they share, and the runtime beneath them."""
