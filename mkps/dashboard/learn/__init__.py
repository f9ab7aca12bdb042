"""The sections of the Learn page, in the order of the lesson."""
