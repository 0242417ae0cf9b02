"""The settings: a flat dict in which an absent key means the default of whatever reads it."""

from abi.records import store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.drivers.flash import Flash
    from abi.types import Record

FILE_NAME = "settings"
FORMAT_VERSION = 1
LANGUAGES = ("en", "es", "id")
METHODS = ("default", "dewi", "meza")

CHOICES = (("language", LANGUAGES), ("method", METHODS))
_RANGES = (
    ("systolic_ratio", 0.1, 1),
    ("diastolic_ratio", 0.1, 1),
    ("meza_systolic_mmhg", 0.01, 20),
    ("meza_diastolic_mmhg", 0.01, 20),
)


def check(settings: "Record") -> None:
    """Raise DamagedError for a value that the firmware cannot use. Unknown keys are kept as they are."""
    for key, choices in CHOICES:
        if settings.get(key, choices[0]) not in choices:
            raise store.DamagedError("%s must be one of %s" % (key, ", ".join(choices)))
    for key, lowest, highest in _RANGES:
        value = settings.get(key, lowest)
        if type(value) not in (int, float) or not lowest <= value <= highest:
            raise store.DamagedError("%s must be a number from %s to %s" % (key, lowest, highest))


def encode(settings: "Record") -> bytes:
    check(settings)
    return store.encode(FILE_NAME, FORMAT_VERSION, settings)


def decode(raw: bytes) -> "Record":
    settings = store.decode(FILE_NAME, FORMAT_VERSION, raw)
    check(settings)
    return settings


def load(flash: "Flash") -> "Record":
    return store.load(flash, FILE_NAME, decode)


def save(flash: "Flash", settings: "Record") -> None:
    store.save(flash, FILE_NAME, decode, encode(settings))
