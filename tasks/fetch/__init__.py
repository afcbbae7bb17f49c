"""The fetch stage: download what is new from the sources in `musim.toml`."""
