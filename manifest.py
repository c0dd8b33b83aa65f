# Freezes the station into a MicroPython image: make FROZEN_MANIFEST=/path/to/this/manifest.py
# main.py and the board file stay on the board's file system; docs/flashing.md has the steps.
# ruff: noqa: F821

include("$(PORT_DIR)/boards/manifest.py")
require("logging")
require("datetime")
package("station", base_path="firmware")
