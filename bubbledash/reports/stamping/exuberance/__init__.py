"""Where prices are exuberant at a date: the findings, maps and charts of the home page and the briefing."""
