"""A station at the other end of a port: talking to it, flashing it and aligning it."""
