"""One chip a file. A driver is handed its bus and pins, and checks that the chip is there."""
