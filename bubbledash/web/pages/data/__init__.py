from bubbledash.web.pages.data.page import PAGE

__all__ = ["PAGE"]
