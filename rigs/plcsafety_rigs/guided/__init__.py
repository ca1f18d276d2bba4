"""A test by hand: a list of situations that the judge ticks off as it sees them."""
