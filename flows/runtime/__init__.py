"""What the flows run on: Prefect's server, the session, serving on a schedule, and a run's final state."""
