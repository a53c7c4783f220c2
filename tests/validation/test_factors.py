from validation.factors import application, simulations
from validation.frame import Study


def flagged(case, method):
    firsts = simulations.first_episodes(simulations.ONE_BUBBLE, case, method, 20)
    return [firsts[part]["start"].notna().mean() for part in simulations.PARTS]


def test_under_local_bubbles_panic_fails_and_cs2_does_not():
    common, local = flagged((0, 1), "panic")
    assert common > 0.9
    assert local < 0.2
    common, local = flagged((0, 1), "cs2")
    assert common < 0.2
    assert local > 0.3


def test_the_states_give_the_papers_training_sample_and_findings(shared):
    outline, counts, _ = application.tables(Study(data=shared))
    agreed = {check.row for check in outline.checks if check.agrees}
    assert {"End of training", "Factors explosive in the 2000s"} <= agreed
    states = {(c.row[:5], c.column): c.ours for c in counts.checks if c.row.endswith("local episode")}
    assert states["2000s", "CS2, MAIC"] > 2 * states["2010s", "CS2, MAIC"]
    assert states["2000s", "CS2, MAIC"] > 2 * states["2000s", "PANIC, MAIC"]
