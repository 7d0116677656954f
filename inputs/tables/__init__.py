"""One reader for tables, whatever they hold and however they were saved."""
