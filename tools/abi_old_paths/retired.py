"""Released functions that the firmware has no more use for, in terms of what it has now."""

from collections.abc import Generator
from importlib import import_module
from typing import Any


def load(self: Any, module: str) -> Any:
    return import_module("abi." + module)


def open_screen(self: Any, screen: str, *arguments: object) -> Generator[None, None, Any]:
    self.release()
    return (yield from load(self, "ui." + screen).run(self, *arguments))


def send_behind(device: Any, screen: str, *arguments: object) -> Generator[None, None, Any]:
    from abi.flows.sending import behind

    return behind(device, load(device, "ui." + screen).run(device, *arguments))


def advice(
    paper: Any, result: Any, urgent: bool = False, has_fallen: bool = False
) -> Generator[None, None, None]:
    from abi.clinical.visit.judgement import judged, unstored
    from abi.clinical.visit.levels import ranked
    from abi.report.paper.patient_part import body

    whole: Any = {"limbs": {}, **result}
    record = judged([unstored(whole)])
    more: Any = ["severe_leg"] * urgent + ["significant_fall"] * has_fallen
    record["judgement"]["triage"] = ranked(record["judgement"]["triage"]["reasons"] + more)
    return body(paper, record)


def exam_number(earlier: Any, side: str) -> int | str:
    return earlier["legs"][side].get("number", earlier.get("number")) or "-"


def whole_report(device: Any, record: Any) -> Generator[None, None, None]:
    """The slip and the clinician's part, which used to be one paper."""
    from abi.flows.exam.printing import job

    yield from job(device, record)
    if device.settings.get("print") != "both":
        yield from job(device, record, clinician=True)


def as_shown(result: Any) -> dict[str, Any]:
    from abi.clinical.visit.findings import category, index_key

    legs = {
        side: dict(leg, kind=index_key(leg), abi=leg[index_key(leg)], category=category(leg))
        for side, leg in result["legs"].items()
    }
    return dict(result, legs=legs)


def shrunk(sources: dict[str, str]) -> dict[str, str]:
    """Sources with the same meaning and line numbers. Nothing shortens the firmware's names any more."""
    return dict(sources)


def heartbeat_off(self: Any) -> None:
    self._level = 0
    self._pin.value(0)


def read_and_start(self: Any, input_number: int) -> Any:
    counts = self.read()
    self.start(input_number, self._started_us is not None)
    return counts


@property  # type: ignore[misc]
def battery_polls(self: Any) -> Generator[None, None, None]:
    while True:
        self.poll()
        yield


emergency_stop_level = property(lambda self: self._pin.value)


def drop_old_findings(device: Any, now: list[int] | None) -> None:
    from abi.flows.visit.keeping import close_old_visits

    close_old_visits(device)
