"""A study: every method side by side on a series, ranked by its errors on unseen periods."""
