"""The words of messages: findings, the user's own terms, and how to speak of a goal."""
