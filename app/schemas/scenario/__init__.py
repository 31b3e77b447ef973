"""The scenario: each of its fields described once, and how they go together."""
