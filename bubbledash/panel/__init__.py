"""Panels, their periods and regions, and the transforms between them."""

from bubbledash.panel.core import Data, Panel, Provenance, as_panel, for_stages, runs, unbroken_span
from bubbledash.panel.periods import Frequency

__all__ = ["Data", "Frequency", "Panel", "Provenance", "as_panel", "for_stages", "runs", "unbroken_span"]
