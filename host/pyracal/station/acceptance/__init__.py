"""The builder's acceptance test: a new station, with dummy resistors in place of its instruments."""
