"""The page that `pyracal serve` shows. Like the command line, it parses and shows, and holds no logic."""
