"""The parts that a board profile describes, and what the screens share."""

from abi import const, stages
from abi.cuffs.sampler import Sampler
from abi.cuffs.supervisor import Supervisor
from abi.drivers.battery import Battery
from abi.drivers.buttons import Buttons
from abi.drivers.buzzer import Buzzer
from abi.drivers.flash import Flash
from abi.drivers.hd44780 import Hd44780
from abi.drivers.i2c_bus import PANEL_HZ, SENSOR_HZ, I2cBus
from abi.drivers.scanner import Scanner
from abi.flows.visit.held import HeldVisit
from abi.ui.wording import Wording

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.clinical.visit.types import ExamRecord, Visit
    from abi.drivers.wiring import Profile
    from abi.exams.cycle import Cycle
    from abi.records.types import Calibration, Network, Settings
    from abi.types import Task

# This file exists while the cuffs are powered, so that a start after a power cut can say so.
_CYCLE_MARKER = const("in-cycle")


class Device:
    def __init__(self, profile: "Profile") -> None:
        self.profile = profile
        # The scanner is opened first, because opening its UART borrows a pin of the sensor bus for a moment.
        self.scanner = Scanner(profile["scanner"]) if "scanner" in profile else None
        self.battery = Battery(profile["battery"])
        self.supervisor = Supervisor(profile, self.battery)
        self.sampler = Sampler(I2cBus(profile["sensor_bus"], SENSOR_HZ), profile)
        self.frame = self.sampler.frame
        self.buttons = Buttons(profile["buttons"])
        self.buzzer = Buzzer(profile["buzzer"])
        self.panel_bus = I2cBus(profile["panel_bus"], PANEL_HZ)
        self.lcd = Hd44780(self.panel_bus, profile["lcd_address"])
        self.flash = Flash(self.supervisor.holds_pressure)
        self.words = Wording("en")
        self.settings: Settings = {}
        self.state = "starting"
        """What the device is doing, as the host is told."""
        self.key: str | None = None
        """The button that went down in this frame."""
        self.self_test_passed: bool | None = None
        self.cycle: Cycle | None = None
        self.record: ExamRecord | None = None
        """The latest exam, judged."""
        self.slip_printed: int | None = None
        """The number of the exam whose slip was just printed whole; 0 for an exam with no number."""
        self.visit = HeldVisit()
        self.resumed: tuple[str | None, Visit] | None = None
        """The exam, with its visit, for which the interpreter has just been restarted."""
        self.result_on_screen = False
        self.print_job: Task | None = None
        self.guest: Task | None = None
        """A task that a command from the host wants in the foreground."""
        self.request: str | None = None
        """The name of the host's request that is being answered."""
        self.remote: str | None = None
        """How remote monitoring last fared; None while it is off."""
        self._cycle_marked = _CYCLE_MARKER in self.flash.names()
        stages.load("flows.power_on").restore(self, self._cycle_marked)

    def use_settings(self, settings: "Settings") -> None:
        self.settings = settings
        self.words = Wording(settings.get("language", "en"))

    def use_network(self, network: "Network") -> None:
        self.remote = "waiting" if network and self.profile["wifi"] else None

    def use_calibration(self, channels: "Calibration") -> None:
        channel_key = stages.load("records.calibration").channel_key
        for cuff, sensor in zip(self.profile["cuffs"], self.sampler.sensors):
            sensor.calibrate(channels.get(channel_key(cuff)))

    def is_calibrated(self) -> bool:
        return all(sensor.calibrated for sensor in self.sampler.sensors)

    def show(self, key: str, **values: object) -> None:
        self.lcd.show(self.words.lines(key, **values))

    def mark_cycle(self, running: bool) -> None:
        if running == self._cycle_marked or not self.supervisor.has_settled():
            return
        self._cycle_marked = running
        self.flash.mark(_CYCLE_MARKER, running)
