"""`bubbledash booms`: the account of each boom."""

from bubbledash.analytics.booms import BoomSettings, run_booms
from bubbledash.commands.with_drivers import drivers_command

_SUMMARY = "Say how much of each boom incomes, rents and interest rates account for."
COMMAND = drivers_command("booms", _SUMMARY, BoomSettings, run_booms, 2)
