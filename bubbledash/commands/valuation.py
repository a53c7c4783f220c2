"""`bubbledash valuation`: prices against incomes and rents."""

from bubbledash.commands.with_drivers import drivers_command
from bubbledash.methods.valuation import METHOD

COMMAND = drivers_command(METHOD.key, METHOD.summary, METHOD.settings, METHOD.run, METHOD.tables_shown)
