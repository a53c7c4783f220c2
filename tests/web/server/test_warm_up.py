import subprocess
import sys
import threading

import pandas as pd

import bubbledash as bd
from bubbledash.analytics.monitor import NO_ECONOMY, MonitorSettings, run_monitor
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.services.config import load_config
from bubbledash.services.jobs.scheduler import Task
from bubbledash.services.workspace import Services, Workspace
from bubbledash.web.app import create_app


def prices(name, length):
    index = pd.period_range("2000Q1", periods=length, freq="Q")
    return [
        (f"{name}.csv", pd.DataFrame({name: 100 + bd.simulate.random_walk(length)}, index).to_csv().encode())
    ]


def test_default_results_are_kept_at_start_and_on_arrival_whatever_else_fails(monkeypatch):
    monkeypatch.setenv("BUBBLEDASH_PRECOMPUTE", "yes")
    monkeypatch.setattr("bubbledash.web.server.warm_up._HEAD_START_SECONDS", 0)
    services = Services(load_config())
    workspace = Workspace(services)
    before = workspace.uploads.add(prices("before", 40)).id
    create_app(services)
    workspace.uploads.add(prices("too short", 5))
    after = workspace.uploads.add(prices("after", 41)).id
    for thread in threading.enumerate():
        if thread.name == "warm-up":
            thread.join()
    services.close()
    for dataset in (before, after):
        kept = services.cache.get(
            Task(run_monitor, (workspace.panel(dataset, Recipe()), MonitorSettings(), NO_ECONOMY)).key
        )
        assert kept.data.columns.tolist() == [workspace.dataset(dataset).name]


def test_a_start_loads_none_of_the_slow_libraries():
    code = "import sys; from bubbledash.web.app import create_app; create_app(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    slow = {
        "matplotlib",
        "scipy.interpolate",
        "scipy.optimize",
        "scipy.signal",
        "scipy.stats",
        "statsmodels",
        "celery",
    }
    assert slow & set(loaded.split()) == set()
