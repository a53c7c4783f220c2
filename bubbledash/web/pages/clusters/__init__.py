from bubbledash.web.pages.clusters.page import PAGE

__all__ = ["PAGE"]
