"""Writing instances and plans. ``formats.py`` chooses the writer by the suffix."""
