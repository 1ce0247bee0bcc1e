"""A simulator on SLCAN, with python-canopen as its master."""

import os
import queue
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import canopen  # type: ignore[import-untyped, import-not-found, unused-ignore]
import pytest

SIM = os.environ["CIA406_SIM"]
# Only a failing test waits this long.
PATIENCE_S = 30


class Bench:
    def __init__(self, cleanup: ExitStack, eds: Path, flags: list[str], node_id: int) -> None:
        self.eds = eds
        self.process = cleanup.enter_context(
            subprocess.Popen(
                [SIM, "--slcan", f"--node-id={node_id}", *flags],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            )
        )
        self.echoes: queue.Queue[str] = queue.Queue()
        assert self.process.stdout
        terminal = self.process.stdout.readline().strip()
        reader = threading.Thread(target=self._collect_echoes)
        reader.start()
        cleanup.callback(reader.join)
        cleanup.callback(self.process.terminate)

        self.network: Any = canopen.Network()
        self.network.NOTIFIER_CYCLE = 0.05
        self.network.connect(
            interface="slcan", channel=terminal, bitrate=500_000, sleep_after_open=0
        )
        cleanup.callback(self.network.disconnect)
        self.node = self.add_node(node_id) if node_id <= 127 else None

    def _collect_echoes(self) -> None:
        for line in self.process.stdout or []:
            if line == "# done\n":
                self.echoes.put(line)

    def add_node(self, node_id: int) -> Any:
        node = self.network.add_node(node_id, str(self.eds))
        node.sdo.RESPONSE_TIMEOUT = PATIENCE_S
        return node

    def command(self, *lines: str) -> None:
        """Returns once the simulator has obeyed."""
        print(*lines, "echo done", sep="\n", file=self.process.stdin, flush=True)
        self.echoes.get(timeout=PATIENCE_S)

    def watch(self, register: Callable[[Any], None], take: Callable[[Any], Any]) -> Any:
        """Queues what a callback sees, and returns a function that waits for the next item."""
        seen: queue.Queue[Any] = queue.Queue()
        register(lambda event: seen.put(take(event)))
        return lambda: seen.get(timeout=PATIENCE_S)


@pytest.fixture
def write_eds(tmp_path: Path) -> Callable[[str], Path]:
    def write(flags: str) -> Path:
        path = tmp_path / "encoder.eds"
        path.write_bytes(subprocess.check_output([SIM, "--eds", *flags.split()]))
        return path

    return write


@pytest.fixture
def start(write_eds: Callable[[str], Path]) -> Iterator[Callable[..., Bench]]:
    """The EDS is always that of node 1, so other node-IDs show whether $NODEID is right."""
    with ExitStack() as cleanup:
        yield lambda flags="", node_id=5: Bench(cleanup, write_eds(flags), flags.split(), node_id)


KINDS = [
    *(f"--type={number}" for number in range(1, 11)),
    "--class=1",
    "--class=1 --type=1",
    "--class=1 --type=8",
    "--type=10 --channels=3 --length=100000",
    "--resolution=65536 --revolutions=65536",
    "--resolution=0x1000000 --revolutions=0x100000",
]


@pytest.fixture(params=KINDS)
def kind(request: pytest.FixtureRequest) -> str:
    """The flags of each kind of generic encoder."""
    return str(request.param)
