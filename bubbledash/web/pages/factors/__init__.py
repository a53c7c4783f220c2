from bubbledash.web.pages.factors.page import PAGE

__all__ = ["PAGE"]
