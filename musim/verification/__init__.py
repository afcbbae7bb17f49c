"""Scores of forecasts against their actuals, and the accuracy that they add up to."""
