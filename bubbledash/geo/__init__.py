"""Places: the geographies that can be drawn, the gazetteer, matching series to regions, and shapes."""
