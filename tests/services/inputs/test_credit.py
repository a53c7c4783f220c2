import io
import time
import zipfile

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.cycles import find_cycles
from bubbledash.analytics.monitor import MonitorSettings
from bubbledash.analytics.monitor.debt import Debt
from bubbledash.cli import main
from bubbledash.methods import run_now
from bubbledash.methods.monitor import METHOD, monitored
from bubbledash.methods.release_data import ReleaseData
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.reports.monitor.credit import debt_in_words
from bubbledash.services.config import load_config
from bubbledash.services.inputs.roles import ROLES
from bubbledash.services.workspace import Services, Workspace
from tests.replay import replaying
from tests.services.inputs.team import COUNTRIES, desk, table, upload
from tests.services.inputs.test_choices import drawn

TABLES = ("WS_TC_csv_col", "WS_CREDIT_GAP_csv_col")


@pytest.fixture
def services():
    opened = Services(load_config())
    yield opened
    opened.close()


def stages(workspace, dataset):
    view = ResolvedView({"dataset": dataset}, workspace, deadline=time.monotonic() + 60)
    return view, monitored(view)


def test_the_biss_tables_are_downloaded_and_serve_by_country(shared, services, monkeypatch):
    with replaying() as server:
        monkeypatch.setenv("BUBBLEDASH_MIRROR", server.url)
        for name in TABLES:
            packed = io.BytesIO()
            with zipfile.ZipFile(packed, "w") as archive:
                archive.write(shared / f"credit/{name}.csv", f"{name}.csv")
            server.script[f"{name}.zip"] = [packed.getvalue()]
        assert main(["fetch", "credit"]) == 0
    workspace = Workspace(services)
    for key, name, code in zip(
        ("household-credit", "credit-gap"), TABLES, ("H:A:M:770:A", "P:A:C"), strict=True
    ):
        published = pd.read_csv(shared / f"credit/{name}.csv", index_col="Series", low_memory=False)
        assert workspace.stored_panel(f"bis-{key}").frame.at["2007Q1", "Spain"] == pytest.approx(
            published.at[f"Q:ES:{code}", "2007-Q1"]
        )
    prices = upload(workspace, table("abroad", COUNTRIES, 0.03), "real")
    assert stages(workspace, prices)[1].credit_growth.iloc[-1].notna().tolist() == [True, True, False]
    workspace.chooser.choose(prices, ROLES["credit"], "bis-credit-gap")
    assert stages(workspace, prices)[1].credit_growth is None


def test_the_biss_table_can_be_uploaded_under_any_name(shared, services):
    ann = desk(services, "ann")
    prices = upload(ann, table("abroad", COUNTRIES, 0.03), "real")
    credit = upload(ann, [("from the BIS.csv", (shared / "credit/WS_TC_csv_col.csv").read_bytes())])
    ann.chooser.choose(prices, ROLES["credit"], credit)
    published = pd.read_csv(shared / "credit/WS_TC_csv_col.csv", index_col="Series", low_memory=False)
    before, after = published.loc["Q:FR:H:A:M:770:A", ["2017-Q2", "2020-Q2"]]
    assert stages(ann, prices)[1].credit_growth.at["2020", "France"] == pytest.approx((after - before) / 100)


def test_the_app_the_command_and_the_comparison_give_pythons_numbers(services, tmp_path):
    ann = desk(services, "ann")
    prices = upload(ann, table("abroad", COUNTRIES, 0.03), "real")
    credit = upload(ann, table("debt to GDP", COUNTRIES, 0.02))
    ann.chooser.choose(prices, ROLES["credit"], credit)
    view, result = stages(ann, prices)
    expected = bd.monitor(view.panel, credit=ann.stored_panel(credit).frame).risk
    assert result.risk.equals(expected) and not expected.equals(bd.monitor(view.panel).risk)
    assert METHOD.result(view.request(MonitorSettings())).risk.equals(expected)
    release = ReleaseData.in_library(view.request(), prices)
    assert release.stages(view.panel, MonitorSettings(), run_now).risk.equals(expected)
    assert main(["monitor", prices, "--user", "ann", "--out", str(tmp_path)]) == 0
    latest = pd.read_csv(next(tmp_path.glob("*latest*.csv")), comment="#")
    assert latest["risk"].tolist() == pytest.approx(expected.iloc[-1].tolist(), abs=1e-4)


def test_loans_in_money_are_shown_but_not_used(services):
    ann = desk(services, "ann")
    prices = upload(ann, table("abroad", COUNTRIES, 0.03), "real")
    ann.chooser.choose(prices, ROLES["credit"], upload(ann, table("loans", COUNTRIES, 0.02)))
    view, result = stages(ann, prices)
    assert result.credit_growth is None and result.risk.equals(bd.monitor(view.panel).risk)
    page = drawn(ann, "/region", dataset=prices, series="France")
    # The 2019 figure is the last that was published by the end of 2020.
    assert f"Debt rose {1.02**28 - 1:.0%} in the boom from" in page and "The outlook does not use it" in page


def test_debt_is_compared_from_low_to_top_with_what_was_published():
    index = pd.period_range("2000", periods=8, freq="Y")
    prices = np.array([100, 120, 150, 110, 100, 120, 140, 160.0])
    debt = Debt.of(pd.Series([40, 50, 70, 72, 60, 58, 55, 99.0], index), index, in_money=False)

    def told(now):
        cycles = find_cycles(prices[: now + 1])
        return debt_in_words(debt.in_booms(cycles, now, 1), cycles, index.astype(str), "gdp")

    assert told(1) == "There had been no boom to set debt against."
    assert told(4) == "Debt rose 30 points of GDP in the boom from 2000."
    assert told(7) == "Debt fell 5 points of GDP in the boom from 2004; in that from 2000, it rose 30 points."
