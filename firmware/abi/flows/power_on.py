"""What the device takes from its flash when it starts."""

from abi import const
from abi.cuffs import limits
from abi.drivers import chip
from abi.flows import restart
from abi.flows.visit import keeping, stored, time_off
from abi.records import calibration, network, settings, store
from abi.records.history import History

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.device import Device


def restore(device: "Device", cut_in_cycle: bool) -> None:
    """`cut_in_cycle` tells that the cuffs were powered when the device last stopped."""
    supervisor, flash = device.supervisor, device.flash
    device.resumed = restart.resumed(device)
    if cut_in_cycle or chip.was_reset() and not device.resumed:
        supervisor.raise_alarm("restarted")
        supervisor.rest_left_ms = limits.REST_MS
    held = device.visit
    saved_at = stored.load(flash, held)
    if held.awaited and History(flash).last >= held.awaited:  # The power failed just after storing it.
        keeping.add_exam(held, held.awaited)
        held.unseen = True
    held.awaited = None
    for name in (settings.FILE_NAME, calibration.FILE_NAME, network.FILE_NAME):
        try:
            if name == settings.FILE_NAME:
                device.use_settings(settings.load(flash))
            elif name == calibration.FILE_NAME:
                device.use_calibration(calibration.load(flash))
            else:
                device.use_network(network.load(flash))
        except store.DamagedError:
            supervisor.raise_alarm(name + "_damaged")
    time_off.count(device, saved_at)  # After the settings, since the clock needs their time zone.
