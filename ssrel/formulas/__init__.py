"""Any distribution from its formula."""
