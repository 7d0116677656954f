"""Wind and wave records, from files or from memory."""
