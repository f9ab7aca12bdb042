"""Files: `read` and `write`, and beside them the formats that go both ways. See docs/formats.md."""
