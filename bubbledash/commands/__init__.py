"""One module a command, named after it. Each defines `COMMAND`, and the command line finds it."""
