"""Where readings come from: loggers' files and the archive, joined into one readings table."""
