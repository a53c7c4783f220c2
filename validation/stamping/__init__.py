"""The tests of Phillips, Shi and Yu (2015), Pedersen and Schütte's (2017) study of their error rates, and the
error rates of the methods that go beyond both. Every rate is at a nominal 5%.
"""

from validation.frame import Study, Table
from validation.stamping import error_rates, grades, momentum, oecd, papers

TITLE = "Date-stamping"


def run(study: Study) -> list[Table]:
    # Real prices come first, so that a missing file is reported before the long simulations.
    countries, real = oecd.tables(study), [grades.real_booms(study), grades.seeds(study)]
    graded = [*momentum.tables(study), *grades.tables(study)]
    return [*graded, *real, *error_rates.tables(study), *papers.tables(study), *countries]
