"""The exams that the device has stored."""

from abi.records import store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.drivers.flash import Flash
    from abi.types import Record


def add(flash: "Flash", record: "Record") -> None:
    """Give the record the next exam number."""
    counter = store.load(flash, "counter", lambda raw: store.decode("counter", 1, raw))
    record["number"] = counter.get("last", 0) + 1
    flash.write("counter", store.encode("counter", 1, {"last": record["number"]}))
