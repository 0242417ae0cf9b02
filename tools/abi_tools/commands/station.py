"""`abi station`: collect the devices' exams, and show who needs a doctor."""

import argparse
import os
import secrets
import sqlite3
import sys
import tempfile
import threading
import webbrowser
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlencode

from abi_tools.board import remote_setup, saved_history
from abi_tools.commands import export_options
from abi_tools.commands.arguments import within
from abi_tools.errors import UserError
from abi_tools.station import accounts, intake, log, posting, server
from abi_tools.station.access import LOOPBACK_NAMES, USUAL_IDLE_MINUTES, Access
from abi_tools.station.accounts import Role
from abi_tools.station.alerts import USUAL_REPEAT_MINUTES, Alerter
from abi_tools.station.broker import Account, Subscriber
from abi_tools.station.database import Database
from abi_tools.station.fhir_sender import FhirSender
from abi_tools.station.marks import USUAL_OUTCOME_DAYS
from abi_tools.station.posting import Receiver
from abi_tools.station.site import Site
from abi_tools.station.usb import Cable
from abi_tools.station.web import create_app

_USUAL_PORT = 8150
_USUAL_DATABASE = Path("abi-station.db")
_TOKEN_VARIABLE = "ABI_STATION_TOKEN"
_PASSWORD_VARIABLE = "ABI_STATION_PASSWORD"
_FHIR_PATIENCE_S = 30
_SHORTEST_NETWORK_TOKEN = 20
_EVERY_ADDRESS = ("0.0.0.0", "::")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"{_TOKEN_VARIABLE} sets the token; without it, one is made and printed in a link."
    add = parser.add_argument
    add("--db", type=Path, metavar="FILE", help=f"the database (default: {_USUAL_DATABASE})")
    add("--port", type=within(int, 0, 65535), metavar="N", help=f"default: {_USUAL_PORT}; 0 is any free one")
    add("--no-browser", action="store_true", help="with --demo: only print the address")
    add("--demo", action="store_true", help="show simulated devices, in a database that is not kept")
    add("--backup", type=Path, metavar="FILE", help="copy the database, even while it is in use, and stop")
    add = parser.add_argument_group("where exams come from").add_argument
    add(
        "--import",
        dest="imports",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a saved copy, or exams as JSON; may be repeated",
    )
    add("--usb", nargs="?", const="", action="append", default=[], metavar="PORT", help="a device on USB")
    add("--broker", metavar="HOST[:PORT]", help="the MQTT broker, with TLS")
    add("--user", help="the station's account there; its password is asked for, or is ABI_BROKER_PASSWORD")
    add("--ca", type=Path, metavar="FILE", help="the certificate of the authority that signed the broker's")
    add("--topic", help=f"as the devices have it (default: {remote_setup.DEFAULT_TOPIC})")
    add = parser.add_argument_group("whom the station tells").add_argument
    add("--alert-url", metavar="URL", help="post an alert there while a `today` visit waits unseen")
    add(
        "--alert-minutes",
        type=within(float, 1, 240),
        default=USUAL_REPEAT_MINUTES,
        metavar="N",
        help="how often the alert repeats (default: %(default)s)",
    )
    add("--fhir-url", metavar="URL", help="post each visit to the FHIR server with this base address")
    add = parser.add_argument_group("people").add_argument
    add(
        "--account",
        metavar="NAME",
        help=f"add this account or set its password (asked for, or {_PASSWORD_VARIABLE}), and stop",
    )
    add("--role", choices=[str(role) for role in Role], help="with --account; the first account is an admin")
    add(
        "--idle-minutes",
        type=within(float, 1, 720),
        default=USUAL_IDLE_MINUTES,
        metavar="N",
        help="sign out an account that has done nothing for this long (default: %(default)s)",
    )
    add(
        "--outcome-days",
        type=within(int, 1, 365),
        default=USUAL_OUTCOME_DAYS,
        metavar="N",
        help="a referral's outcome is overdue after this many days (default: %(default)s)",
    )
    add = parser.add_argument_group("for other computers").add_argument
    add(
        "--host",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="where to listen; beyond loopback it needs --cert",
    )
    add("--name", action="append", default=[], help="a host name that browsers use for it; may be repeated")
    add("--cert", type=Path, metavar="FILE", help="the station's certificate, for TLS")
    add("--key", type=Path, metavar="FILE", help="its private key, unless --cert holds that too")
    export_options.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.demo and (args.db or args.imports or args.usb or args.broker or args.backup):
        raise UserError("--demo takes no database and no source: simulated exams must not mix with real ones")
    if args.demo and (args.fhir_url or args.account):
        raise UserError(
            "--demo takes no --fhir-url and no --account: nothing simulated is kept, here or there"
        )
    if args.role and args.account is None:
        raise UserError("--role needs --account")
    if args.account is not None:
        return _set_up_account(args.db or _USUAL_DATABASE, args.account, args.role)
    if args.backup:
        return _back_up(args.db or _USUAL_DATABASE, args.backup)
    given_token = os.environ.get(_TOKEN_VARIABLE, "").strip()
    token = given_token or secrets.token_urlsafe(24)
    _check_exposure(args, token)
    options, account = export_options.options(args), _account(args)
    alert_receiver, fhir_receiver = _alert_receiver(args), _fhir_receiver(args)
    files = [(path, intake.read_file(path)) for path in args.imports]
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory()) if args.demo else ""
        database = stack.enter_context(Database(args.db or folder / _USUAL_DATABASE))
        intake.bring_up_to_date(
            database, lambda count: print(f"Judging {count:,} stored exams anew.", flush=True)
        )
        if recovered := intake.try_again(database):
            print(f"Of what was set aside, {recovered} can now be read.")
        while files:  # Each file's content is freed once it is stored.
            _import(database, *files.pop(0))
        sources = _sources(args, database, account)
        alerter = Alerter(database, alert_receiver, args.alert_minutes) if alert_receiver else None
        sources += [alerter] if alerter else []
        sources += [FhirSender(database, fhir_receiver, options)] if fhir_receiver else []
        names = LOOPBACK_NAMES | {name.lower() for name in (*args.name, args.host)} - set(_EVERY_ADDRESS)
        access = Access(database, token, names, args.idle_minutes)
        statuses = [each.status for each in sources]
        site = Site(
            database, access, options, statuses, args.demo, alerter, bool(fhir_receiver), args.outcome_days
        )
        app = create_app(site)
        port = (0 if args.demo else _USUAL_PORT) if args.port is None else args.port
        listener = server.listen(app, args.host, port, args.cert, args.key)
        stack.callback(listener.stop)
        address = _address(args, listener.bind_addr[1])
        if alerter:
            alerter.link = address
        stack.enter_context(server.running(sources))
        _announce(args, database, address, "" if given_token or access.has_accounts() else token)
        server.serve(listener)
    return 0


def _import(database: Database, path: Path, content: saved_history.Copy | str) -> None:
    try:
        print(f"{path}: {intake.summary(intake.take_file(database, content, path.name))}.")
    except sqlite3.Error as error:
        raise UserError(
            f"cannot store all the exams of {path}: {error}; importing it again does no harm"
        ) from None


def _back_up(path: Path, backup: Path) -> int:
    if not path.is_file():
        raise UserError(f"there is no database at {path}; --db names it")
    with Database(path, migrations=None) as database:
        database.back_up(backup)
    print(f"{backup} is a whole copy of {path}.")
    return 0


def _set_up_account(path: Path, name: str, role_name: str | None) -> int:
    """This also lets an administrator back in who has forgotten the password, or was switched off."""
    if not path.is_file():
        raise UserError(
            f"there is no database at {path}; --db names it, and the station's first start makes it"
        )
    name, role = accounts.checked_name(name), Role[role_name.upper()] if role_name else None
    password = remote_setup.ask_password(f"{name}'s new", _PASSWORD_VARIABLE)
    if password != remote_setup.ask_password("The same", _PASSWORD_VARIABLE):
        raise UserError("the two passwords differ")
    password_hash = accounts.hashed(password)
    with Database(path) as database, database.writing() as connection:
        if account := accounts.named(connection, name):
            role = role or account.role
            accounts.change(connection, account, role, is_active=True)
            accounts.set_password(connection, account, password_hash)
        else:
            role = role or (Role.MARKER if accounts.exist(connection) else Role.ADMIN)
            accounts.add(connection, name, role, password_hash)
        action = "set a password" if account else "added an account"
        log.add(connection, log.Entry(log.Person("", "command line"), action, f"{name}, {role}"))
    print(f"{name} can now sign in, with the role {role}.")
    return 0


def _alert_receiver(args: argparse.Namespace) -> Receiver | None:
    if args.alert_url is None:
        return None
    return posting.receiver("--alert-url", args.alert_url, "ABI_ALERT_AUTHORIZATION")


def _fhir_receiver(args: argparse.Namespace) -> Receiver | None:
    if args.fhir_url is None:
        return None
    receiver = posting.receiver("--fhir-url", args.fhir_url, "ABI_FHIR_AUTHORIZATION")
    if not (args.fhir_url.lower().startswith("https:") or server.is_loopback(receiver.host)):
        raise UserError(
            "with this --fhir-url patients' data would cross the network unencrypted; use https://"
        )
    if not args.patient_system:
        print(
            "Without --patient-system, the FHIR server cannot match visits to the patients it has.",
            file=sys.stderr,
        )
    return replace(receiver, patience_s=_FHIR_PATIENCE_S)


def _check_exposure(args: argparse.Namespace, token: str) -> None:
    if args.key and not args.cert:
        raise UserError("--key needs --cert")
    if any(set(name) & set("/@ ") or name.count(":") == 1 for name in args.name):
        raise UserError("--name takes a host name alone, with no https:// and no port")
    if server.is_loopback(args.host):
        return
    if not args.cert:
        raise UserError(f"on {args.host!r} patients' data would cross the network; give --cert for TLS")
    if args.host in _EVERY_ADDRESS and not args.name:
        raise UserError(f"--host {args.host} needs --name, the host name in the certificate")
    if len(token) < _SHORTEST_NETWORK_TOKEN:
        raise UserError(
            f"on a network, {_TOKEN_VARIABLE} needs at least {_SHORTEST_NETWORK_TOKEN} characters"
        )


def _account(args: argparse.Namespace) -> Account | None:
    if not args.broker:
        if args.user or args.ca or args.topic:
            raise UserError("--user, --ca and --topic need --broker")
        return None
    if not args.user:
        raise UserError("--broker needs --user, the station's account there")
    address, topic = (
        remote_setup.broker_address(args.broker),
        (args.topic or remote_setup.DEFAULT_TOPIC).rstrip("/"),
    )
    if not topic or set(topic) & set("+#"):
        raise UserError("--topic takes the devices' topic as it is, with no wildcard")
    if not 0 < address["port"] < 65536:
        raise UserError("the broker's port must be from 1 to 65535")
    authority = remote_setup.authority_certificate(args.ca) if args.ca else None
    password = remote_setup.ask_password("Broker", "ABI_BROKER_PASSWORD")
    return Account(address["broker"], address["port"], args.user, password, authority, topic)


def _sources(args: argparse.Namespace, database: Database, account: Account | None) -> list[server.Source]:
    if args.demo:
        from abi_tools.station.demo import Ward  # Only the demo pays for the simulator's imports.

        return [Ward(database)]
    cables: list[server.Source] = [Cable(database, port or None) for port in args.usb]
    return [Subscriber(database, account), *cables] if account else cables


def _address(args: argparse.Namespace, port: int) -> str:
    name = next(iter(args.name), args.host)
    return f"{'https' if args.cert else 'http'}://{f'[{name}]' if ':' in name else name}:{port}/"


def _announce(args: argparse.Namespace, database: Database, address: str, new_token: str) -> None:
    """A token that the user chose is not printed: a service's output goes to a log."""
    address += f"?{urlencode({'token': new_token})}" if new_token else ""
    kept = "Nothing is kept" if args.demo else f"Its database is {database.path}"
    print(f"The station is at {address}\n{kept}. Ctrl-C stops it.", flush=True)
    # A browser's command line shows the link to every user of this computer, so only the demo opens one.
    if args.demo and not args.no_browser and sys.stdout.isatty():
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
