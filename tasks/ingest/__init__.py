"""The ingest stage: store new files and downloads, and make checked monthly values from them."""
