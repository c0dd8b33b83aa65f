"""What is kept: the journal and its records, the settings, and the checked set-up."""
