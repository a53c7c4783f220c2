"""`bubbledash psy-ivx`: explosive rises that rents and a long rate leave."""

from bubbledash.commands.with_drivers import drivers_command
from bubbledash.methods.ivx import METHOD

COMMAND = drivers_command(METHOD.key, METHOD.summary, METHOD.settings, METHOD.run, METHOD.tables_shown)
