"""From readings to a result: the checks, the methods and their uncertainty."""
