"""Runs the released commits and the checkout on the same inputs, to find what worked and no longer does."""
