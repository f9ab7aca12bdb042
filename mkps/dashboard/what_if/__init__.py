"""The sections of the What-if page, one question each."""
