"""A part's figures: failure rates and wear."""
