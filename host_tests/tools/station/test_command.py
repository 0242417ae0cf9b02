"""`abi station` from its command line, a device on its cable, and the demo."""

import json
import re
import shutil
import ssl
import subprocess
import sys
import threading
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import HTTPSHandler

import pytest
import trustme

from abi_tools.cli import main
from abi_tools.station import demo, marks, server
from abi_tools.station.database import Database
from abi_tools.station.usb import Cable
from helpers.bedside import Bedside
from helpers.running_station import (
    TOKEN,
    app_of,
    clinic_server,
    fetch_exams,
    publish,
    station_process,
    stored,
    until,
    visit_of,
)
from helpers.stored_exams import FORMAT_1, WARD, exam, store
from helpers.usb_port import PORT, plugged_in
from helpers.varied_exams import sent, severe


def test_it_makes_a_token_imports_serves_with_tls_and_stops_cleanly(tmp_path):
    authority, trusting = trustme.CA(), ssl.create_default_context()
    authority.configure_trust(trusting)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "tls.pem")
    path = tmp_path / "new" / "a.db"
    flags = [
        "--db",
        path,
        "--import",
        WARD,
        "--import",
        FORMAT_1 / "exam.json",
        "--cert",
        tmp_path / "tls.pem",
    ]
    with station_process(*flags, ABI_STATION_TOKEN="") as station:
        address, token = station.link.split("?token=")
        assert address.startswith("https://127.0.0.1:")
        assert len(fetch_exams(address, token, HTTPSHandler(context=trusting))) == 8
        with pytest.raises(HTTPError, match="401"):
            fetch_exams(address, "", HTTPSHandler(context=trusting))
        assert {each.stat().st_mode & 0o777 for each in path.parent.iterdir()} == {0o600}
        station.terminate()
        assert station.wait() == 0
    assert station.printed == f"{WARD}: 7 new.\n{FORMAT_1 / 'exam.json'}: 1 new.\n"
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--host 0.0.0.0", "give --cert for TLS"),
        ("--host 0.0.0.0 --cert a.pem", "needs --name"),
        ("--host 0.0.0.0 --cert a.pem --name a.test", "at least 20 characters"),
        ("--name https://a.test", "a host name alone"),
        ("--broker 127.0.0.1", "needs --user"),
        ("--user station", "need --broker"),
        ("--broker 127.0.0.1 --user a --topic abi/#", "no wildcard"),
        ("--demo --db a.db", "must not mix"),
        ("--import absent.abi", "No such file"),
        ("--account Ayu", "there is no database"),
        ("--role admin", "needs --account"),
        ("--alert-url chat.test/hook", "starts with https://"),
        ("--alert-url https://a:b@chat.test", "ABI_ALERT_AUTHORIZATION"),
        ("--fhir-url http://fhir.test", "unencrypted"),
        ("--fhir-url https://fhir.test:port", "starts with https://"),
        ("--demo --fhir-url https://fhir.test", "--demo takes no --fhir-url"),
        ("--backup b.db", "there is no database"),
    ],
)
def test_a_mistake_gets_one_line_before_anything_listens(arguments, cause, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ABI_STATION_TOKEN", "short")
    monkeypatch.setattr(server, "listen", lambda *_: pytest.fail("it listens"))
    assert main(["station", *arguments.split()]) == 1
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not shutil.which("openssl"), reason="apt-get install openssl")
def test_the_manual_s_certificates_pass_the_strict_checks_of_python_3_13(database, tmp_path):
    manual = (Path(__file__).parents[3] / "docs" / "station.md").read_text(encoding="utf-8")
    commands = re.search(r"```sh\n(openssl.*?)```", manual, re.DOTALL)[1].replace(
        "mqtt.clinic.example", "localhost"
    )
    subprocess.run(["sh", "-ec", commands], cwd=tmp_path, check=True, capture_output=True)
    strict = ssl.create_default_context(cafile=tmp_path / "clinic-ca.pem")
    strict.verify_flags |= ssl.VERIFY_X509_STRICT
    listener = server.listen(
        app_of(database), "127.0.0.1", 0, tmp_path / "broker.pem", tmp_path / "broker.key"
    )
    threading.Thread(target=listener.serve, daemon=True).start()
    try:
        assert (
            fetch_exams(f"https://localhost:{listener.bind_addr[1]}/", TOKEN, HTTPSHandler(context=strict))
            == []
        )
    finally:
        listener.stop()


def test_a_port_in_use_is_named(database, capsys, monkeypatch):
    monkeypatch.setenv("ABI_STATION_TOKEN", TOKEN)
    first = server.listen(None, "127.0.0.1", 0, None, None)
    try:
        assert main(["station", "--db", str(database.path), "--port", str(first.bind_addr[1])]) == 1
    finally:
        first.stop()
    assert "(Address already in use); --port chooses another" in capsys.readouterr().err


def test_a_backup_of_a_running_station_is_whole_and_replaces_nothing(database, tmp_path):
    publish(database, sent(1, 7))
    command = ["station", "--db", str(database.path), "--backup", str(tmp_path / "copies" / "b.db")]
    assert main(command) == 0
    publish(database, sent(2, 7))
    assert main(command) == 1
    (backup,) = (tmp_path / "copies").iterdir()
    with Database(backup) as restored:
        assert stored(restored) == stored(database)[:1]
    assert backup.stat().st_mode & 0o777 == 0o600


class Pauses:
    """In place of the signal to stop: each of the cable's pauses takes the script's next step."""

    def __init__(self, script):
        self._script, self._has_ended = script, False

    def is_set(self):
        return self._has_ended

    def wait(self, _):
        self._has_ended = next(self._script, "end") == "end"
        return self._has_ended


def test_a_device_on_usb_gives_its_exams_as_they_come_and_after_the_cable_was_out(database):
    bedside, cable = store(Bedside(), [exam(7), exam(8)]).ready(), Cable(database, PORT)

    def script(usb):
        assert [each.patient for each in stored(database)] == [7, 8]
        store(bedside, [exam(9)])
        yield
        assert len(stored(database)) == 3
        usb.bytes_until_unplugged = 0
        yield
        assert (cable.status.is_trouble, "is the cable in?" in cable.status.text) == (True, True)
        usb.bytes_until_unplugged = float("inf")
        store(bedside, [exam(10)])
        yield
        bedside.press("start", "start")
        bedside.wait(3)
        yield

    with plugged_in(bedside) as usb:
        cable.run(Pauses(script(usb)))
    assert [each.patient for each in stored(database)] == [7, 8, 9, 10]
    assert (cable.status.is_trouble, bedside.alarm(), bedside.ask("status")["holds_pressure"]) == (
        False,
        None,
        True,
    )


def test_a_correction_on_the_device_arrives_over_usb(database):
    bedside = store(Bedside(), [exam("7", left=1.30), exam("7")]).ready()

    def script():
        assert visit_of(database, 2).judgement["falls"] == {"left": 0.2}
        with database.writing() as connection:
            marks.add(connection, 1, 1, "Dr A")
        assert "error" not in bedside.ask("correct 1 8", 3)
        bedside.chip.usb_to_host.clear()  # That reply was not for the station.
        yield

    with plugged_in(bedside):
        Cable(database, PORT).run(Pauses(script()))
    moved, other = visit_of(database, 1), visit_of(database, 2)
    assert (moved.patient, moved.is_waiting, other.patient, other.judgement["falls"]) == ("8", True, "7", {})
    assert stored(database)[0].sent["corrections"][0]["by"] == "usb"


def test_a_visit_from_a_file_is_alerted_and_sent_by_the_running_station(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps([severe(1)]))
    with clinic_server() as chat, clinic_server() as records:
        flags = ["--db", tmp_path / "a.db", "--import", tmp_path / "a.json", "--patient-system", "urn:x"]
        flags += ["--alert-url", chat.listen().url, "--fhir-url", records.listen().url]
        with station_process(*flags, ABI_FHIR_AUTHORIZATION="Bearer for-fhir") as station:
            until(lambda: chat.posts and records.posts)
    assert chat.posts[0]["link"] == station.link + "?level=today"
    assert (chat.headers["Authorization"], records.headers["Authorization"]) == (None, "Bearer for-fhir")
    assert (records.posts[0]["type"], records.headers["Content-Type"]) == (
        "transaction",
        "application/fhir+json",
    )


def test_the_demo_s_devices_measure_and_keep_their_history(database):
    ward = demo.Ward(database)
    for visit in demo.OPENING[1], demo.OPENING[3]:
        ward.examine(visit)
    earlier, later = (each.record for each in stored(database))
    assert (later["number"], list(later["falls"]), visit_of(database, 2).judgement["triage"]["level"]) == (
        2,
        ["left"],
        "soon",
    )
    assert earlier["calibrated_on"] < earlier["time"] < later["time"]


def test_a_second_signal_does_not_cut_the_stopping_short():
    script = """
import signal
from abi_tools.station import server

class Listener:
    def serve(self):
        signal.raise_signal(signal.SIGTERM)

    def stop(self):
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGINT)
        print("stopped")

server.serve(Listener())
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True, timeout=60).split() == [
        "stopped"
    ]
