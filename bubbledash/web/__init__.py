"""The Dash app: a shell, shared components, and one module a page."""
