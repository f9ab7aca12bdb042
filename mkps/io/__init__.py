"""Reading and writing files. docs/formats.md describes what is read; ``reading.load`` shows the steps."""
