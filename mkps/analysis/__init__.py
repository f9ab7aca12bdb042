"""Answers to a planner's next questions, each found by solving again. docs/analysis.md describes them."""
