"""A result's figure and tables as a paper prints them: with places by name, a title and a source."""
