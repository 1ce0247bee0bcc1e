"""Measures size and speed on an emulated Cortex-M0+, and prints one `name value` a line.

Fails if a result is wrong, a figure is over its budget, or docs/performance.md has other figures.
"""

import argparse
import sys
from collections.abc import Callable, Iterator, Mapping
from itertools import chain
from multiprocessing import Pool
from typing import Protocol

import frames
import images
import records
import samples
import sizes
import stack
from machine import WrongResult


class Figure(Protocol):
    def __len__(self) -> int:
        """The figure: bytes or instructions."""

    def profile(self) -> str:
        """Where they go."""


GROUPS: dict[str, Callable[[], Mapping[str, Figure]]] = {
    "sizes": sizes.image_figures,
    "stack": stack.figure,
    "samples": samples.main_figures,
    "frames": frames.figures,
    "baseline": samples.baseline_figure,
    "sensors": samples.other_sensor_figures,
    "channels": samples.channel_figures,
    "features": sizes.feature_figures,
}
QUICK = ["sizes", "samples", "frames"]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/benchmark/run", description=__doc__)
    scope = parser.add_mutually_exclusive_group()
    scope.add_argument(
        "--only",
        nargs="+",
        choices=GROUPS,
        metavar="GROUP",
        help=f"measure only some of: {', '.join(GROUPS)}",
    )
    scope.add_argument(
        "--quick",
        dest="only",
        action="store_const",
        const=QUICK,
        help=f"the same as --only {' '.join(QUICK)}",
    )
    scope.add_argument(
        "--update", action="store_true", help="record the figures as the budget and in the manual"
    )
    parser.add_argument(
        "--profile",
        nargs="+",
        default=[],
        metavar="FIGURE",
        help="show where the instructions or the bytes of these figures go",
    )
    return parser.parse_args()


def growth_with_channels(figures: dict[str, int]) -> Iterator[str]:
    costs = [value for name, value in figures.items() if name.startswith("sample_channels_")]
    if costs and max(costs) > costs[0]:
        yield f"the cost of a channel grows with their number: {costs}"


def measure(group: str) -> list[tuple[str, int, str]]:
    return [(name, len(figure), figure.profile()) for name, figure in GROUPS[group]().items()]


def main() -> int:
    arguments = parse_arguments()
    figures = {}
    images.library()
    with Pool(2) as pool:
        for name, value, profile in chain.from_iterable(
            pool.imap(measure, arguments.only or GROUPS)
        ):
            figures[name] = value
            print(name, value, flush=True)
            if name in arguments.profile:
                print(profile)
    if arguments.update:
        records.update(figures)
    faults = [f"{name} was not measured" for name in arguments.profile if name not in figures]
    faults += [*records.over_budget(figures), *growth_with_channels(figures)]
    if not arguments.only:
        faults += records.page_faults(figures)
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except WrongResult as error:
        sys.exit(f"Wrong result: {error}")
