"""Questions about the delay, put to any source of weather."""
