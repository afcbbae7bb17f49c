"""The drift monitors: steps in a station's observations, and in its forecasts' errors."""
