"""Field practice from ISO/TR 9901: the daily check, and the export of raw readings."""
