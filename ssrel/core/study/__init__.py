"""From a study file to its table of results."""
