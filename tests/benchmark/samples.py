"""Turns the shaft, counts each sample, and checks what the encoder then reports."""

import struct
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field

from device import Device
from images import RAM, build
from machine import Machine, Trace, WrongResult, expect, words
from model import SAMPLE_PERIOD_US, SETTLING_SAMPLES, Workload

LEG_SAMPLES = 520
WINDOW_SAMPLES = 160
COUNTED_PASSES = 500


def median(traces: list[Trace]) -> Trace:
    return sorted(traces, key=len)[len(traces) // 2]


def first_count(workload: Workload) -> int:
    """A quarter range before the wrap, so that the sample which wraps also stores the count."""
    return workload.sensor_range - workload.sensor_range // 4


def legs(workload: Workload, thorough: bool) -> Iterator[tuple[int, int]]:
    """The middle and the step of each run at steady speed, spread over the sensor's range."""
    yield workload.sensor_range, workload.step
    yield workload.sensor_range, -workload.step
    places = [low for low, _ in workload.cams[1:]] if thorough else [workload.cams[3][0]]
    for number, place in enumerate([*places, *workload.area]):
        near = workload.sensor_range * (number * 7 % 10) // 10
        yield workload.count_at(place, near), -workload.step if number % 2 else workload.step


@dataclass
class Shaft(ABC):
    """One sensor, and the model of what it must report."""

    workload: Workload
    count: int = field(init=False)
    cam_state: int = field(init=False, default=0)

    def __post_init__(self) -> None:
        self.count = first_count(self.workload)
        self.cam_state = self.workload.cam_state(self.workload.position(self.count), 0)

    @abstractmethod
    def sample(self) -> Trace: ...

    @abstractmethod
    def report(self) -> tuple[int, ...]:
        """The position, the state of the cams and the state of the work area."""

    @abstractmethod
    def speed(self) -> int: ...

    @abstractmethod
    def between_samples(self) -> None: ...

    def move_to(self, count: int) -> Trace:
        self.count = count
        trace = self.sample()
        position = self.workload.position(count)
        self.cam_state = self.workload.cam_state(position, self.cam_state)
        expected = position, self.cam_state, self.workload.area_state(position)
        expect(f"position, cams and work area at count {count}", self.report(), expected)
        return trace

    def travel_to(self, count: int) -> None:
        """Gets to a place in a few leaps, which are checked and not counted."""
        leap = self.workload.sensor_range // 8
        while self.count != count:
            self.move_to(self.count + max(-leap, min(leap, count - self.count)))
            self.between_samples()

    def walk(self, thorough: bool) -> list[Trace]:
        traces = []
        states = set()
        for middle, step in legs(self.workload, thorough):
            self.travel_to(middle - LEG_SAMPLES // 2 * step)
            for number in range(LEG_SAMPLES):
                traces.append(self.move_to(self.count + step))
                states.add(
                    (self.cam_state, self.workload.area_state(self.workload.position(self.count)))
                )
                if number in (SETTLING_SAMPLES, LEG_SAMPLES - 1):
                    self._check_speed(step)
                self.between_samples()
        expect("states of the cams seen", len({cams for cams, _ in states}), 9 if thorough else 3)
        expect("states of the work area seen", len({area for _, area in states}), 3)
        return traces

    def _check_speed(self, step: int) -> None:
        found, expected = self.speed(), self.workload.speed(step)
        if abs(found - expected) > max(1, abs(expected) / 100):
            raise WrongResult(f"speed: found {found}, expected {expected:.0f}")


class LibraryShaft(Shaft):
    def __init__(self, device: Device, channel: int = 0) -> None:
        super().__init__(device.workload)
        self.device, self.channel = device, channel
        self.speed_reads: list[Trace] = []
        self.passes: list[Trace] = []

    def sample(self) -> Trace:
        self.device.wait(SAMPLE_PERIOD_US)
        return self.device.sample(self.channel, self.count)

    def report(self) -> tuple[int, ...]:
        return self.device.report(self.channel)

    def speed(self) -> int:
        speed, trace = self.device.speed(self.channel)
        self.speed_reads.append(trace)
        return speed

    def between_samples(self) -> None:
        if len(self.passes) < COUNTED_PASSES:
            sleep_us, trace = self.device.trace_process()
            self.passes.append(trace)
            if sleep_us > 0:
                return
        self.device.settle()

    def cross_in_every_phase(self, edge: int, direction: int) -> list[Trace]:
        """Crosses an edge at each sample of a speed window, and takes each crossing back."""
        step = direction * self.workload.step
        machine = self.device.machine
        traces = []
        self.travel_to(edge - direction * (WINDOW_SAMPLES + 10) * self.workload.step)
        while self.count != edge - step:
            self.move_to(self.count + step)
        for number in range(WINDOW_SAMPLES + 2):
            self.move_to(edge - step // (2 + number % 2))
            before = bytes(machine.ram), self.count, self.cam_state, self.device.now_us
            traces.append(self.move_to(self.count + step))
            machine.ram[:], self.count, self.cam_state, self.device.now_us = before
        return traces

    def hardest_samples(self) -> list[Trace]:
        """Makes all that a sample can meet coincide. The shaft must still be at its first count."""
        wrap, flash = self.workload.sensor_range, bytes(self.device.machine.flash)
        traces = self.cross_in_every_phase(wrap, 1)
        expect("NVM unchanged short of a quarter range", self.device.machine.flash == flash, True)
        traces.append(self.move_to(self.count + self.workload.step))
        self.between_samples()
        expect("count stored", self.device.machine.flash != flash, self.workload.endless)
        traces += self.cross_in_every_phase(wrap, -1)
        low, _ = self.workload.cams[7]
        return traces + self.cross_in_every_phase(self.workload.count_at(low, wrap // 2), 1)


class BaselineShaft(Shaft):
    """Runs image/baseline.c."""

    SETTINGS = struct.Struct("<3q5I24I5I2q")
    RESULTS = struct.Struct("<3Ii")

    def __init__(self, workload: Workload) -> None:
        super().__init__(workload)
        self.machine = Machine(
            build(("baseline.c", "empty.c"), keep=("baseline_sample", "baseline"))
        )
        self.state = self.machine.image.address["baseline"]
        self.now_us = 0
        lows, highs = zip(*workload.cams, strict=True)
        counts = workload.sensor_range, self.count, workload.offset
        scaling = workload.resolution, workload.units_per_revolution, workload.cycle
        cams = *lows, *highs, *[workload.hysteresis] * 8, 0xFF, 0
        history = WINDOW_SAMPLES * SAMPLE_PERIOD_US, 0, 0, self.count, self.count
        settings = *counts, *scaling, *workload.area, *cams, *history
        self.SETTINGS.pack_into(self.machine.ram, self.state - RAM, *settings)

    def sample(self) -> Trace:
        raw = words(self.count % self.workload.sensor_range)
        return self.machine.trace("baseline_sample", self.state, 0, *raw, self.now_us)[1]

    def _results(self) -> tuple[int, ...]:
        return self.RESULTS.unpack_from(self.machine.ram, self.state - RAM + self.SETTINGS.size)

    def report(self) -> tuple[int, ...]:
        return self._results()[:3]

    def speed(self) -> int:
        return self._results()[3]

    def between_samples(self) -> None:
        self.now_us += SAMPLE_PERIOD_US


def commissioned(workload: Workload) -> Device:
    device = Device(workload)
    device.commission(first_count(workload))
    return device


def main_figures() -> dict[str, Trace]:
    shaft = LibraryShaft(commissioned(Workload()))
    hardest = shaft.hardest_samples()
    traces = shaft.walk(thorough=True)
    return {
        "sample_median": median(traces),
        "sample_worst": max(traces + hardest, key=len),
        "sample_leap": shaft.move_to(shaft.count + shaft.workload.sensor_range // 8),
        "speed_read": median(shaft.speed_reads),
        "process_after_sample": median(shaft.passes),
    }


def baseline_figure() -> dict[str, Trace]:
    return {"sample_baseline": median(BaselineShaft(Workload()).walk(thorough=False))}


def other_sensor_figures() -> dict[str, Trace]:
    figures: dict[str, Trace] = {}
    for name, workload in {
        "sample_3000_rpm": Workload(step=410),
        "sample_odd_resolution": Workload(resolution=10_000, revolutions=50_000, step=50),
        "sample_44_bits": Workload(revolutions=2**31, total_range=0),
    }.items():
        shaft = LibraryShaft(commissioned(workload))
        hardest = shaft.hardest_samples()
        traces = shaft.walk(thorough=False)
        figures |= {name: median(traces), f"{name}_worst": max(traces + hardest, key=len)}
    return figures


def channel_figures() -> dict[str, Trace]:
    figures = {}
    for channels in (1, 25, 254):
        last = LibraryShaft(commissioned(Workload(channels=channels)), channels - 1)
        figures[f"sample_channels_{channels}"] = median(last.walk(thorough=False))
    return figures
