"""A plain page for each method, used where it has none of its own."""

from typing import Any

from bubbledash.methods import Method, all_methods, figure_of
from bubbledash.web import components as ui
from bubbledash.web.framework.page import Page
from bubbledash.web.framework.view import View
from bubbledash.web.pages.common import method_controls


def _plain_page(method: Method) -> Page:
    def overview(view: View) -> Any:
        result, series = method.result_of(view), view.series()
        name = view.names[series]
        if series in result.skipped:
            return ui.finding(f"{name} could not be analysed", result.skipped[series])
        sentence = method.finding(result, series, name) if method.finding else result.heading()
        return [
            ui.finding(sentence, method.question, provenance=result.provenance),
            ui.chart(figure_of(result, series), name, result.provenance, method.method_line(result)),
            ui.downloads(method.key, result),
            ui.notes(result.notes),
        ]

    sections = [lambda view: method_controls(view, method.settings), overview]
    return Page(method.path.partition("?")[0], method.name, method.order, sections)


def fallbacks() -> list[Page]:
    return [_plain_page(method) for method in all_methods().values()]
