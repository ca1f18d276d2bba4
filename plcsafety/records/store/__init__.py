"""The log: records, their hashes and signatures, and where an unfinished guided run is stored."""
