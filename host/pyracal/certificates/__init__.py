"""Certificates: their documents, issuing and verifying them, the register, and each instrument's history."""
