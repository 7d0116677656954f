"""Records in, parameters out."""
