"""What moves or switches: tracker, shade, lamp and turntable."""
