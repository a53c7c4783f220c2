from bubbledash.web.pages.home.page import PAGE

__all__ = ["PAGE"]
