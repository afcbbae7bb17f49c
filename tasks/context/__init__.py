"""What the stages share: the run, the project and the summary."""
