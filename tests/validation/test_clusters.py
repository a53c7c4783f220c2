import pytest

from validation import clusters
from validation.frame import Study


@pytest.mark.parametrize("table", [clusters.table_1, clusters.table_4])
def test_the_papers_tables(table):
    assert not table(Study(0.1)).disagreements


def test_the_papers_clustering_errors():
    errors = [check for check in clusters.table_3(Study(0.1)).checks if check.column == "Clustering error"]
    assert [check.agrees for check in errors] == [True] * 9


def test_the_bootstrap_holds_its_size_where_the_paper_does_not():
    table = clusters.bootstrap_size(Study(0.1), ["T = 40, common factor"])
    assert not table.disagreements
    assert next(check.ours for check in table.checks if check.column == "Paper's t") > 0.3


def test_case_shiller_matches_an_independent_prototype(shared):
    checks = clusters.case_shiller(Study(1.0, shared)).checks
    assert [c.ours for c in checks if c.column == "Cities"] == [8, 12, 5, 15]
    assert [c.ours for c in checks if c.column == "ρ"] == pytest.approx(
        [1.0479, 1.0160, 1.0572, 1.0189], abs=5e-5
    )
