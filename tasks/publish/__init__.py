"""The publish stage: write the feed to its folders and destinations."""
