"""The SQLite archive of pulled records, and what is read out of it."""
