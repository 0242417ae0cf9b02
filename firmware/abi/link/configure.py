"""`configure` tells the settings, the clock and the network; `configure JSON` changes them first.

The JSON may hold "settings" (null for a key restores its default), "time", and "network" (null switches
remote monitoring off). Only the keys that it names change. No reply ever holds a password.
"""

import json

from abi.drivers.calendar import FIRST_YEAR, LAST_YEAR, Calendar, is_valid
from abi.drivers.identity import device_id
from abi.records import network, settings
from abi.records.history import History
from abi.records.store import DamagedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.device import Device
    from abi.link import Link
    from abi.types import Record, Task


def run(link: "Link", argument: str) -> "Task":
    device = link.device
    try:
        if device.cycle or argument and device.supervisor.holds_pressure():
            raise DamagedError("a cuff holds pressure, or an exam is under way")
        reply = _change(device, json.loads(argument or "{}"))
        reply.update(_describe(device))
        reply["time"] = yield from Calendar(device).checked_now()
    except DamagedError as error:
        reply = {"error": str(error)}
    except (ValueError, TypeError, AttributeError):
        reply = {"error": "the request is garbled"}
    except OSError:
        reply = {"error": "the flash takes no writes"}
    yield from link.send(reply)


def _change(device: "Device", request: "Record") -> "Record":
    """Nothing changes unless all of the request is good."""
    new_settings = _merged(device.settings, request.get("settings", {}))
    settings.check(new_settings)
    if "time" in request and not is_valid(request["time"]):
        raise DamagedError("the time must lie in the years %d to %d" % (FIRST_YEAR, LAST_YEAR))
    new_network = {}
    if request.get("network") is not None:
        if not device.profile["wifi"]:
            raise DamagedError("this board has no Wi-Fi")
        new_network = _merged(_stored_network(device), request["network"])
        network.check(new_network)
    reply = {}
    if "time" in request:
        reply["clock_is_kept"] = Calendar(device).set(request["time"])
        device.remote = device.remote and "waiting"
    if "settings" in request:
        settings.save(device.flash, new_settings)
        device.use_settings(new_settings)
    if "network" in request:
        _store_network(device, new_network)
    return reply


def _store_network(device: "Device", new: "Record") -> None:
    if not new:
        network.remove(device.flash)
    else:
        # Exams from before the switch stay on the device. After damage, the queue is still owed.
        if network.FILE_NAME not in device.flash.names():
            history = History(device.flash)
            history.mark_sent(history.last)
        network.save(device.flash, new)
    device.use_network(new)


def _describe(device: "Device") -> "Record":
    stored = _stored_network(device)
    history = History(device.flash)
    return {
        "device": device_id(),
        "settings": device.settings,
        "exams": len(history.numbers()),
        "network": {key: stored[key] for key in network.PUBLIC_KEYS} if stored else None,
        "remote": device.remote,
        "unsent": len(history.unsent()) if stored else 0,
    }


def _stored_network(device: "Device") -> "Record":
    try:
        return network.load(device.flash)
    except DamagedError:  # Its alarm came at power-on, and configuring is the cure.
        return {}


def _merged(present: "Record", changes: "Record") -> "Record":
    merged = dict(present)
    merged.update(changes)
    return {key: value for key, value in merged.items() if value is not None}
