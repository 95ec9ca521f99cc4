"""The pins, their edge detection, and the ADC."""

from .peripheral import Core, Peripheral

PINS = range(32)


class Gpio:
    OUT, SET, CLEAR, IN, DIRECTION, TO_OUTPUT, TO_INPUT = range(0x504, 0x520, 4)
    CONFIGURATIONS = range(0x700, 0x780, 4)
    PULL_UP, OPEN_DRAIN, SENSE_HIGH, SENSE_LOW = 3, 6, 2, 3

    def __init__(self, core: Core, edges: "Edges") -> None:
        self._world = core.world
        self._edges = edges
        self._out = self._levels = self._sensed = 0
        self._configurations = [2 for _ in PINS]
        self.settle()

    def read(self, offset: int) -> int:
        if offset in self.CONFIGURATIONS:
            return self._configurations[self.CONFIGURATIONS.index(offset)]
        if offset == self.IN:
            return self._levels
        if offset == self.DIRECTION:
            return sum((configuration & 1) << pin for pin, configuration in enumerate(self._configurations))
        return self._out if offset in (self.OUT, self.SET, self.CLEAR) else 0

    def write(self, offset: int, value: int) -> None:
        if offset in self.CONFIGURATIONS:
            pin = self.CONFIGURATIONS.index(offset)
            self._configurations[pin] = value
            return self.settle(1 << pin)
        before = self._out
        self._out = {self.OUT: value, self.SET: before | value, self.CLEAR: before & ~value}.get(offset, before)
        if offset in (self.TO_OUTPUT, self.TO_INPUT):
            for pin in _pins_in(value):
                self._configurations[pin] = self._configurations[pin] & ~1 | (offset == self.TO_OUTPUT)
        self.settle(value | before ^ self._out)

    def settle(self, mask: int = (1 << len(PINS)) - 1) -> None:
        """Works out these pins' levels again, and signals what has changed."""
        was_sensed = self._sensed
        for pin in _pins_in(mask):
            high, bit = self._is_high(pin), 1 << pin
            if high != bool(self._levels & bit):
                self._levels ^= bit
                self._edges.on_edge(pin, high)
            sensed = self._configurations[pin] >> 16 & 3 == (self.SENSE_HIGH if high else self.SENSE_LOW)
            self._sensed = self._sensed & ~bit | sensed << pin
        if self._sensed and not was_sensed:
            self._edges.signal(Edges.PORT)

    def _is_high(self, pin: int) -> bool:
        configuration, out = self._configurations[pin], bool(self._out >> pin & 1)
        if configuration & 1 and not (out and configuration >> 8 & 7 >= self.OPEN_DRAIN):
            return out
        return self._world.levels.get(pin, configuration >> 2 & 3 == self.PULL_UP)


def _pins_in(mask: int) -> list[int]:
    return [pin for pin in range(mask.bit_length()) if mask >> pin & 1]


class Edges(Peripheral):
    """GPIOTE, for inputs."""

    IN, PORT, CHANNELS = 0x100, 0x17C, range(0x510, 0x530, 4)
    EVENT_MODE, RISING, FALLING = 1, 1 << 16, 2 << 16

    def on_edge(self, pin: int, high: bool) -> None:
        for offset in self.CHANNELS:
            channel = self.registers.get(offset, 0)
            if channel & 0x1F03 == pin << 8 | self.EVENT_MODE and channel & (self.RISING if high else self.FALLING):
                self.signal(self.IN + offset - self.CHANNELS.start)


class Adc(Peripheral):
    """The first channel. A pin reads as the supply if it is driven high from outside, and otherwise as ground."""

    START, SAMPLE, STOP, CALIBRATE = range(0, 0x10, 4)
    EVENTS_AFTER = {START: [0x100], SAMPLE: [0x104, 0x108, 0x10C], STOP: [0x114], CALIBRATE: [0x110]}
    INPUT, CONFIGURATION, RESOLUTION, RESULT = 0x510, 0x518, 0x5F0, 0x62C
    SUPPLY, ANALOG_PINS = 9, dict(enumerate((2, 3, 4, 5, 28, 29, 30, 31), start=1))
    GAINS = (1 / 6, 1 / 5, 1 / 4, 1 / 3, 1 / 2, 1, 2, 4)
    SUPPLY_AS_REFERENCE, INTERNAL_REFERENCE = 1 << 12, 0.6

    def start_task(self, task: int) -> None:
        if task == self.SAMPLE:
            self.core.cpu.store(self.read(self.RESULT), "h", self._sample())
        for event in self.EVENTS_AFTER[task]:
            self.signal(event)

    def _sample(self) -> int:
        world, source, configuration = self.core.world, self.read(self.INPUT), self.read(self.CONFIGURATION)
        volts = world.volts if source == self.SUPPLY or world.levels.get(self.ANALOG_PINS.get(source, -1)) else 0
        reference = world.volts / 4 if configuration & self.SUPPLY_AS_REFERENCE else self.INTERNAL_REFERENCE
        steps = 256 << 2 * self.read(self.RESOLUTION)
        return min(steps - 1, round(volts * self.GAINS[configuration >> 8 & 7] / reference * steps))
