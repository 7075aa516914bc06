"""The likelihood, its maximum, and the posterior."""
