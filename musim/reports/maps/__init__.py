"""Filled maps: station values spread by inverse distance, drawn as SVG for the page and as PNG to paste or post."""
