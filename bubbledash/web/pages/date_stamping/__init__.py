from bubbledash.web.pages.date_stamping.page import PAGE

__all__ = ["PAGE"]
