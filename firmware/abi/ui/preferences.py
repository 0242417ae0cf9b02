"""The settings that can be changed from the buttons."""

from abi.cuffs.supervisor import AlarmError
from abi.records import settings
from abi.ui.widgets import choose

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.device import Device
    from abi.types import Task


def run(device: "Device") -> "Task":
    while True:
        words = device.words
        titles = [words.text("preferences." + key) for key, _ in settings.CHOICES]
        index = yield from choose(device, words.text("menu.preferences"), titles)
        if index is None:
            return
        key, values = settings.CHOICES[index]
        labels = [words.text("preferences." + value) for value in values]
        chosen = yield from choose(
            device, titles[index], labels, values.index(device.settings.get(key, values[0]))
        )
        if chosen is not None:
            changed = dict(device.settings)
            changed[key] = values[chosen]
            try:
                settings.save(device.flash, changed)
            except OSError:
                raise AlarmError("storage_failed")
            device.use_settings(changed)
