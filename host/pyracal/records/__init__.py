"""What the archive knows of each instrument: its certificates, and what follows from them."""
