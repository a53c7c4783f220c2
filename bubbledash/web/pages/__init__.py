"""One module a route. Each defines `PAGE`, and the shell finds it."""
