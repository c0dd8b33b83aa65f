"""What certificates say, and their plots, PDF and DCC."""
