"""The Data page: uploads, samples and the editor."""
