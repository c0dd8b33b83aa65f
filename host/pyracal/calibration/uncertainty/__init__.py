"""GUM budgets, propagated by GTC through each method's measurement equation."""
