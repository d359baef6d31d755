"""From a request to a plan, its trials and their `Results`, with the cache, the record and the published values."""
