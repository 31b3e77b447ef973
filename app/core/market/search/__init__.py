"""The general solver: tables of g, bounds on the profit, and a final polish."""
