"""`bubbledash users`: the accounts of BUBBLEDASH_ACCESS=users."""

import getpass
import sys
from argparse import ArgumentParser, Namespace
from typing import get_args

from bubbledash.commands import Command
from bubbledash.errors import InputError
from bubbledash.services.accounts.users import Accounts, Role
from bubbledash.services.config import load_config


def _add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    add = actions.add_parser("add", help="add a user or set a new password, from a prompt or standard input")
    role = actions.add_parser("role", help="change a user's role")
    remove = actions.add_parser("remove", help="remove a user, and keep their datasets")
    actions.add_parser("list", help="list the users and their roles")
    for action in (add, role, remove):
        action.add_argument("name")
    add.add_argument("--role", choices=get_args(Role), help="a new user is a viewer by default")
    role.add_argument("role", choices=get_args(Role))


def _password() -> str:
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    if (password := getpass.getpass("Password: ")) != getpass.getpass("Again: "):
        raise InputError("The two passwords differ.")
    return password


def _run(arguments: Namespace) -> None:
    accounts = Accounts(load_config().home / "access")
    if arguments.action == "remove":
        accounts.remove(arguments.name)
    elif arguments.action != "list":
        accounts.set(arguments.name, arguments.role, _password() if arguments.action == "add" else None)
    for user in accounts.users():
        print(f"{user.name}\t{user.role}")


COMMAND = Command(
    "users", "Add, list and remove the users who sign in with a password.", _add_arguments, _run
)
