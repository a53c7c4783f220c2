"""Horie and Yamamoto (2023) give their simulation results only as charts, so there is no printed rate to
match. Their experiments are rerun here and set against their conclusions and, for one bubble, against an
independent prototype. Their application is rerun on a later release of the same FHFA file.
"""

from validation.factors import application, simulations
from validation.frame import Study, Table

TITLE = "National and local bubbles"


def run(study: Study) -> list[Table]:
    return [
        *simulations.tables(simulations.ONE_BUBBLE, study.samples(160)),
        *simulations.tables(simulations.TWO_BUBBLES, study.samples(70)),
        simulations.default_settings(study.samples(100)),
        *application.tables(study),
    ]
