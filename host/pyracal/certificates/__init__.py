"""Certificates: their documents, issuing and verifying them, the register, and each instrument's history."""

import warnings

# Importing pyHanko would print this to every user who signs. pyracal signs with RSA.
warnings.filterwarnings("ignore", "DSA is deprecated", module="pyhanko")
