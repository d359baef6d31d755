"""Every picture and array format, in and out, with its metadata."""
