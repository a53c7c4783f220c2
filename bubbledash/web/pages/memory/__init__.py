from bubbledash.web.pages.memory.page import PAGE

__all__ = ["PAGE"]
