"""The colours that every chart shares."""

INK, MUTED, GRID = "#1c2b33", "#55646c", "#e4e8ea"
BLUE, ORANGE, RED = "#14618f", "#b85c00", "#b3261e"
BAND_80, BAND_95, GAP = "#a9cbe1", "#dcebf4", "#ece7da"
