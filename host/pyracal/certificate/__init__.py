"""Certificates: their content, their plots and their PDF."""
