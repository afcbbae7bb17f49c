"""The refit stage: forecast each series whose inputs have changed, in worker processes."""
