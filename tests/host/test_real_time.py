import os
import select
import signal
import subprocess
import time

from simulator import PATIENCE_S, SIM, SimulatorTest

READ_POSITION = b"t60184004600000000000\r"


class RealTime(SimulatorTest):
    def start(self, *flags, stdin=subprocess.PIPE):
        pipe = subprocess.PIPE
        self.sim = subprocess.Popen(
            [SIM, "--slcan", *flags], stdin=stdin, stdout=pipe, stderr=pipe, bufsize=0
        )
        self.addCleanup(self.sim.__exit__, None, None, None)
        self.addCleanup(self.sim.kill)
        self.path = self.sim.stdout.readline().decode().strip()

    def connect(self):
        self.port = open(os.open(self.path, os.O_RDWR | os.O_NOCTTY), "r+b", 0)  # noqa: SIM115
        self.addCleanup(self.port.close)

    def expect(self, stream, wanted):
        """Reads up to and including `wanted`."""
        data = b""
        deadline = time.monotonic() + PATIENCE_S
        while not data.endswith(wanted):
            ready, _, _ = select.select([stream], [], [], max(0, deadline - time.monotonic()))
            byte = stream.read(1) if ready else b""
            self.assertTrue(byte, f"no {wanted!r} after {data[-200:]!r}")
            data += byte
        return data

    def test_commands_and_frames_meet_and_the_end_of_input_ends_nothing(self):
        self.start()
        self.connect()
        self.sim.stdin.write(b"position 1000\necho moved")
        self.sim.stdin.close()
        self.expect(self.sim.stdout, b"# moved\n")
        self.port.write(READ_POSITION)
        self.expect(self.port, b"t701100\rz\rt581843046000E8030000\r")
        self.expect(self.sim.stdout, b" sim0 581#43046000E8030000 T\n")

    def test_a_wait_holds_the_commands_but_not_the_device(self):
        self.start()
        self.connect()
        self.sim.stdin.write(b"position 1\necho waiting\nwait 1h\nposition 2\n")
        self.expect(self.sim.stdout, b"# waiting\n")
        self.port.write(READ_POSITION)
        self.expect(self.port, b"t58184304600001000000\r")

    def test_a_wait_is_exact_on_the_machine_s_clock(self):
        self.start()
        self.sim.stdin.write(b"speed 1000\nwait 50ms\nspeed 0\nwait 2ms\n601#4004600000000000\n")
        self.expect(self.sim.stdout, b"581#4304600032000000 T\n")

    def test_clients_may_come_and_go(self):
        self.start()
        for _ in range(2):
            self.connect()
            self.port.write(b"O\r" + READ_POSITION)
            self.expect(self.port, b"t58184304600000000000\r")
            self.port.write(b"C\r")
            self.expect(self.port, b"\r")
            self.port.close()

    def test_a_log_that_nobody_reads_does_not_stall_the_device(self):
        self.start()
        self.connect()
        for _ in range(3000):
            self.port.write(READ_POSITION)
            self.expect(self.port, b"t58184304600000000000\r")
        self.sim.stdout.read(60000)
        self.port.write(READ_POSITION)
        self.expect(self.sim.stdout, b" lines were dropped, because nobody read them\n")

    def test_a_signal_stops_it_with_the_count_stored(self):
        for number in (signal.SIGINT, signal.SIGTERM):
            flags = ["--type", "7", "--nvm", self.scratch_file("counted.nvm")]
            self.start(*flags)
            self.sim.stdin.write(b"601#230360004D000000\nposition 3\necho done\n")
            self.expect(self.sim.stdout, b"# done\n")
            self.sim.send_signal(number)
            self.assertEqual(self.sim.wait(PATIENCE_S), 0)
            self.assertEqual(self.position_after("", *flags, "--position", "3"), 80)

    def test_a_bad_line_from_a_pipe_ends_the_run(self):
        self.start()
        self.sim.stdin.write(b"\njump\n")
        self.assertEqual(self.sim.wait(PATIENCE_S), 2)
        self.assertRegex(self.sim.stderr.read(), b"^-:2: unknown command")

    def test_a_bad_line_typed_at_a_terminal_does_not(self):
        keyboard, terminal = os.openpty()
        self.addCleanup(os.close, keyboard)
        self.addCleanup(os.close, terminal)
        self.start(stdin=terminal)
        os.write(keyboard, b"jump\necho still here\n")
        self.expect(self.sim.stderr, b"-:1: unknown command")
        self.expect(self.sim.stdout, b"# still here\n")
