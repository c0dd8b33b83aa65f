"""The serial console: lines and frames, commands, status, self-test, and moves by hand."""
