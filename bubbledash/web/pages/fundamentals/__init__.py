from bubbledash.web.pages.fundamentals.page import PAGE

__all__ = ["PAGE"]
