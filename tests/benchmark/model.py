"""What the manual says an encoder reports, in Python's unbounded integers."""

from dataclasses import dataclass

SAMPLE_PERIOD_US = 1000
SETTLING_SAMPLES = 500


@dataclass(frozen=True)
class Workload:
    """A sensor, its scaling and its speed."""

    resolution: int = 8192
    revolutions: int = 65536
    units_per_revolution: int = 3600
    total_range: int = 3_600_000  # 0 is the whole scaled range.
    step: int = 41
    channels: int = 0  # 0 is a multi-turn encoder; any other number, a multi-sensor one.

    @property
    def sensor_range(self) -> int:
        return self.resolution * self.revolutions

    @property
    def cycle(self) -> int:
        return self.total_range or self.units_per_revolution * self.revolutions

    @property
    def endless(self) -> bool:
        return self.units_per_revolution * self.revolutions % self.cycle != 0

    @property
    def offset(self) -> int:
        """Puts the wrap of the position on the wrap of the sensor, so one sample has both."""
        return -self.scale(self.sensor_range) % self.cycle

    @property
    def hysteresis(self) -> int:
        return self.scale(3 * self.step)

    @property
    def cams(self) -> list[tuple[int, int]]:
        """Eight cams, 100 samples wide and evenly spread. The first begins at the wrap."""
        lows = [min(self.cycle, 2**32) * cam // 8 for cam in range(8)]
        return [(low, low + self.scale(100 * self.step)) for low in lows]

    @property
    def area(self) -> tuple[int, int]:
        return min(self.cycle, 2**32) // 16, min(self.cycle, 2**32) * 15 // 16

    def scale(self, count: int) -> int:
        return count * self.units_per_revolution // self.resolution

    def position(self, count: int) -> int:
        return (self.scale(count) + self.offset) % self.cycle

    def count_at(self, position: int, near: int) -> int:
        """The first count that reads `position`, within one cycle after the count `near`."""
        scaled = self.scale(near) + (position - self.position(near)) % self.cycle
        return -(-scaled * self.resolution // self.units_per_revolution)

    def cam_state(self, position: int, before: int) -> int:
        state = 0
        for cam, (low, high) in enumerate(self.cams):
            band = self.hysteresis if before >> cam & 1 else 0
            state |= ((position - low + band) % self.cycle <= high - low + 2 * band) << cam
        return state

    def area_state(self, position: int) -> int:
        low, high = self.area
        return 0b101 if position < low else 0b011 if position > high else 0

    def speed(self, step: int) -> float:
        """Measuring units a second."""
        return step * self.units_per_revolution / self.resolution * 1e6 / SAMPLE_PERIOD_US
