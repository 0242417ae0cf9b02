"""The one loop. Each 10 ms frame: sample, supervise, take a step of each task, and feed the watchdog."""

from abi import const
from abi.cuffs.supervisor import AlarmError
from abi.drivers import chip
from abi.link import Link
from abi.ui import alarm, home

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.device import Device
    from abi.types import Task

_COLLECT_EVERY_FRAMES = const(100)
# A collection that is due waits for a frame with this much to spare, and settles for less as it waits.
_COLLECT_SPARE_US = const(4000)
_COLLECT_SETTLES_US = const(150)


def run(device: "Device") -> "Task":
    supervisor = device.supervisor
    try:
        loop = _Loop(device)
        watchdog = chip.start_watchdog()
        while True:
            try:
                loop.frame()
                watchdog.feed()
            except AlarmError as error:
                loop.fail(*error.args)
            except KeyboardInterrupt:
                loop.fail("interrupted")
            except Exception as error:
                supervisor.vent()  # First, as it needs no memory to stop the heartbeat.
                loop.fail("firmware_fault")
                loop.link.last_error = repr(error)
            yield
    finally:
        supervisor.vent()


class _Loop:
    def __init__(self, device: "Device") -> None:
        self._device = device
        self._task = home.run(device)
        self._alarm: object = None
        self._frames_to_collect = 0
        self._packing = True
        self.link = Link(device)

    def frame(self) -> None:
        device = self._device
        supervisor = device.supervisor
        supervisor.step(device.sampler.read())
        device.battery.poll()
        device.key = device.buttons.poll()
        if supervisor.alarms:
            if supervisor.alarms[0] is not self._alarm:
                self._alarm = supervisor.alarms[0]
                self._replace_task(alarm.run(device))
        elif (supervisor.in_cycle or device.state == "zero") and device.buttons.stop_is_down():
            supervisor.vent()
            self._replace_task(home.stopped(device))
        if device.guest:
            self._replace_task(device.guest)
            device.guest = None
        if not _step(self._task):
            self._task, self._alarm = home.run(device), None  # An alarm that a guest has covered comes back.
        if device.print_job:
            job, device.print_job = device.print_job, None  # A job that raises is over.
            device.print_job = job if _step(job) else None
        self.link.tick()
        device.buzzer.tick()
        self._tidy_or_paint()

    def fail(self, name: str, cuff_index: "int | None" = None) -> None:
        self._device.supervisor.raise_alarm(name, cuff_index)
        self._alarm = None  # The task may have died, even if it was this very alarm's.

    def _replace_task(self, task: "Task") -> None:
        self._task.close()
        self._task = task
        self._device.key = self._device.cycle = None
        self._device.lcd.restart()

    def _tidy_or_paint(self) -> None:
        """A collection takes a frame's time, so it waits for a light frame, and the LCD lets it catch up."""
        device = self._device
        measuring = device.supervisor.in_cycle
        packing = not measuring and device.cycle is None
        if packing != self._packing:
            self._packing = packing
            chip.pack_heap(packing)
        due_frames = self._frames_to_collect = self._frames_to_collect - 1
        spare_us = device.sampler.spare_us()
        if due_frames > 0 or spare_us < _COLLECT_SPARE_US + due_frames * _COLLECT_SETTLES_US:
            if spare_us > 0 or not measuring:
                device.lcd.tick(measuring)
            return
        self._frames_to_collect = _COLLECT_EVERY_FRAMES
        chip.collect_garbage()
        if device.cycle is None and device.state != "zero":
            device.mark_cycle(False)


def _step(task: "Task") -> bool:
    """Advance a task, and say whether it goes on. Unlike StopIteration, this allocates nothing."""
    for _ in task:
        return True
    return False
