"""One module or package a route. Each offers `PAGE`, and the shell finds it."""
