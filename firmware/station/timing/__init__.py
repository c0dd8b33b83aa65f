"""When things happen: the clock, GPS, the gate, deadlines and the sun."""
