"""What every page is built on: the view, sections, and the one callback that draws them."""
