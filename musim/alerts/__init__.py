"""The monitors that raise alerts, and an alert's life from opening to resolving."""
