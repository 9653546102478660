"""The `optext` command: parse arguments, call the library, print."""
