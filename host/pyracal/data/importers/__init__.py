"""Other loggers' files: recognise the layout, then read times and numbers without guessing."""
