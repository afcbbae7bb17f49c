"""The summarise stage: say what the run did, to the operator, to Prefect and to the heartbeat service."""
