from validation import fundamentals
from validation.frame import Study


def test_the_closed_form_equals_simulated_futures():
    table = fundamentals.present_value(Study(0.05))
    assert len(table.checks) == 4
    assert table.disagreements == []


def test_the_two_booms_are_not_confused():
    shares = {(check.row, check.column): check.ours for check in fundamentals.two_booms(Study(0.05)).checks}
    assert shares["Rate boom", "Explained"] > 0.5
    assert shares["Bubble", "Unexplained"] > 0.5
    assert shares["Bubble", "Explained"] == 0
