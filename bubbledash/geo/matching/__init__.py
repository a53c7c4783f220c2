"""Matches a panel's series to regions. What the panel does not settle is listed, never guessed.

1. `candidates`: the regions that each name could mean in a geography, from its table of names.
2. `scoring`: how well each geography fits the panel, and which fits best.
3. `settling`: one region for each series in that geography, or the reason that it has none.
"""
