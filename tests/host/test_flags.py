import subprocess

from simulator import SIM, SimulatorTest, run


class Flags(SimulatorTest):
    def test_a_bad_flag_is_named(self):
        for flags, name, why in [
            ("--colour", "--colour", "unknown flag"),
            ("moves.txt", "moves.txt", "--script"),
            ("--node-id 0", "--node-id", "1 to 127"),
            ("--node-id 128", "--node-id", "1 to 127"),
            ("--node-id 257", "--node-id", "1 to 127"),
            ("--node-id", "--node-id", "missing"),
            ("--nvm=", "--nvm", "missing"),
            ("--device acme", "--device", "generic"),
            ("--explain=1", "--explain", "no value"),
            ("--position 1.5", "--position", "whole number"),
            ("--position 0x10000000000000000", "--position", "64 bits"),
            ("--type 11", "--type", "1 to 10"),
            ("--type -1", "--type", "1 to 10"),
            ("--resolution 0", "--resolution", "1 to 4294967295"),
            ("--resolution 0x100000000", "--resolution", "1 to 4294967295"),
            ("--revolutions 0x10000000000", "--revolutions", "outside"),
            ("--resolution 0x80000000 --revolutions 0x100000000", "--revolutions", "2^63"),
            ("--type 1 --revolutions 2", "--revolutions", "type 1"),
            ("--type 8 --revolutions 2", "--revolutions", "linear"),
            ("--length 100", "--length", "linear"),
            ("--channels 2", "--channels", "--type 10"),
            ("--type 10 --channels 255", "--channels", "1 to 254"),
            ("--slcan", "--script", "only one"),
        ]:
            with self.subTest(flags):
                done = run(*flags.split(), "--script", "-")
                self.assert_refused(done, name, why)
                self.assertEqual(done.stdout, "")

    def test_a_mode_is_needed(self):
        self.assert_refused(run(), "cia406-sim", "--script FILE")

    def test_a_script_that_cannot_be_read_is_named(self):
        missing = self.scratch_file("missing.txt")
        self.assert_refused(run("--script", missing), f"--script: {missing}", "No such file")
        self.assert_refused(run("--script", missing.parent), f"--script: {missing.parent}", "")

    def test_a_missing_can_interface_comes_with_a_remedy(self):
        done = run("--socketcan", "cia406-none")
        self.assert_refused(done, "--socketcan: cia406-none", "")
        self.assertRegex(done.stderr, "ip link add dev vcan0 type vcan|only Linux")

    def test_numbers_are_decimal_or_hexadecimal_but_never_octal(self):
        for flags, position in [("--position 010", 10), ("--position=0X1f", 31)]:
            self.assertEqual(self.position_after("", *flags.split()), position)

    def test_the_node_id_moves_the_boot_up(self):
        self.assertEqual(self.play("", "--node-id", "0x7F"), ["(1000000000.000000) sim0 77F#00 T"])
        self.assertEqual(self.play("", "--node-id", "255"), [])

    def test_the_first_position_is_every_channel_s(self):
        flags = ["--type", "10", "--channels", "3", "--position", "258"]
        self.assertEqual(self.sent("601#4020600300000000", *flags), ["581#4320600302010000"])

    def test_class_1_has_no_cams(self):
        self.assertEqual(self.sent("601#4000630100000000", "--class=1"), ["581#8000630100000206"])

    def test_help_lists_the_commands_and_the_devices(self):
        done = run("--help")
        self.assertEqual(done.returncode, 0)
        devices = run("--device", "acme").stderr.split("devices are")[1].replace(",", "").split()
        commands = ["wait", "position", "speed", "alarm", "warning", "power", "bus", "echo"]
        for word in [*devices, *commands, "--socketcan", "--channels"]:
            self.assertRegex(done.stdout, f"(?m)^ +{word} ")

    def test_version(self):
        self.assertRegex(run("--version").stdout, r"^cia406-sim \d+\.\d+\.\d+\n$")

    def test_output_that_cannot_be_written_is_a_failure(self):
        path = self.scratch_file("read-only")
        path.touch()
        with path.open("rb") as file:
            done = subprocess.run([SIM, "--eds"], stdout=file, stderr=subprocess.PIPE, text=True)
        self.assertEqual(done.returncode, 1)
        self.assertIn("could not be written", done.stderr)
