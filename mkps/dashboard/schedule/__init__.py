"""The Schedule page: what runs when, and the questions of a planner's day."""
