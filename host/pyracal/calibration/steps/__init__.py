"""The steps that methods are made of: zeros, series, rejection, corrections and requirements."""
