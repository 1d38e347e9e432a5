"""What a healthy unit does beyond its twin: how far each channel strays, and in which ways."""
