"""What runs: the set-up in force, starting, stopping, resuming, and supervision."""
