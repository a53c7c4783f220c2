"""Stages and the risk of a fall, for readers who know no statistics: the map, a region's page, the briefing."""
