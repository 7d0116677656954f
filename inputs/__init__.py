"""What a user describes, the files it comes in, and the errors that it can cause."""
