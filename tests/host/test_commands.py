from simulator import PRESET_77, READ_POSITION, SimulatorTest, run

RANGE = 8192 * 4096


class Commands(SimulatorTest):
    def received(self, script):
        """Each received frame with its time, less the epoch's first eight digits."""
        lines = [line.split() for line in self.play(script) if line.endswith(" R")]
        return [(words[0][9:-1], words[2]) for words in lines]

    def test_the_output_is_a_candump_log(self):
        self.assertEqual(
            self.play(READ_POSITION, "--position", "1000"),
            [
                "(1000000000.000000) sim0 701#00 T",
                "(1000000000.000000) sim0 601#4004600000000000 R",
                "(1000000000.000000) sim0 581#43046000E8030000 T",
            ],
        )

    def test_frames_are_written_as_for_cansend(self):
        for written, shown in [
            ("123#", "123#"),
            ("7ff#de.AD.be.ef", "7FF#DEADBEEF"),
            ("123#r", "123#R"),
            ("123#R8", "123#R8"),
            ("00000601#40", "00000601#40"),
            ("1FFFFFFF#R1", "1FFFFFFF#R1"),
            ("123#1122334455667788_C", "123#1122334455667788"),
            ("123#11 #22", "123#11"),
        ]:
            self.assertEqual(self.received(written), [("00.000000", shown)])

    def test_waits_add_up_in_every_unit(self):
        script = "power off\nwait 1h\nwait 2MIN\nwait 3 s\nwait 4ms\nwait 5us\nwait 0.25s\n123#"
        self.assertEqual(self.play(script)[-1], "(1000003723.254005) sim0 123# R")

    def test_a_log_plays_at_its_own_pace(self):
        log = """(1700000000.250000) can0 101#
                 (1700000000.250100)  vcan1 102# T
                 (1700000001.000000) can0 103##1AABB
                 (1700000001.100000) can0 20000004#0004000000000000
                 wait 10s
                 (1700000002.250000999) can0 104# R
                 (0000000005.000000) can0 105#
                 (0000000005.500000) can0 106#"""
        self.assertEqual(
            self.received(log),
            [
                ("00.000000", "101#"),
                ("00.000100", "102#"),
                ("12.000000", "104#"),
                ("12.000000", "105#"),
                ("12.500000", "106#"),
            ],
        )

    def test_timers_fire_between_samples(self):
        lines = self.play("wait 250us\n601#2B17100003000000\nwait 7ms")
        times = [line[12:18] for line in lines if "701#7F" in line]
        self.assertEqual(times, ["000250", "003250", "006250"])

    def test_a_position_is_taken_modulo_the_range(self):
        for position in (RANGE + 5, -1, 2**64 - 1, -(2**64 - 1)):
            self.assertEqual(self.position_after(f"position {position}"), position % RANGE)

    def test_a_slow_shaft_loses_no_fraction(self):
        self.assertEqual(self.position_after("speed 3\nwait 500ms\n" * 14), 21)
        self.assertEqual(self.position_after("speed -3\nwait 7s"), RANGE - 21)

    def test_the_shaft_moves_exactly_while_the_power_is_off(self):
        speed, seconds = 2**63 + 12345, 3600 * 10**6
        script = f"power off\nspeed {speed}\nwait {seconds}.5s\npower on"
        flags = ["--resolution", "10000", "--revolutions", "3001"]
        expected = speed * (2 * seconds + 1) // 2 % (10000 * 3001)
        self.assertEqual(self.position_after(script, *flags), expected)

    def test_a_sync_samples_the_sensor(self):
        script = "000#0101\nspeed 1000000\nwait 1250us\n080#"
        self.assertEqual(self.sent(script)[-1], "281#E2040000")

    def test_a_device_with_no_power_is_deaf_and_forgets(self):
        script = f"alarm 0 on\npower off\n{PRESET_77}alarm 1 on\npower on\n601#4003650000000000"
        self.assertEqual(self.sent(script)[1:], ["701#00", "581#4B03650000000000"])

    def test_power_on_does_nothing_to_a_running_device(self):
        self.assertEqual(self.sent("power on"), [])

    def test_a_busy_controller_holds_the_reply(self):
        lines = self.play(f"bus busy\n{READ_POSITION}wait 5ms\nbus ok")
        self.assertEqual(lines[2:], ["(1000000000.005000) sim0 581#4304600000000000 T"])

    def test_a_controller_that_is_bus_off_hears_nothing(self):
        self.assertEqual(self.position_after(f"bus off\n{PRESET_77}bus ok"), 0)

    def test_echo_keeps_its_text_but_not_a_comment(self):
        self.assertEqual(self.play("ECHO  Two  %s a#b # not this")[1:], ["# Two  %s a#b"])

    def test_an_unsupported_bit_gets_a_remark_and_the_run_goes_on(self):
        path = self.scratch_file("bits.txt")
        path.write_text("alarm 5 on\nwarning 6 on\necho after\n")
        done = run("--script", path)
        self.assertEqual((done.returncode, done.stdout.splitlines()[1:]), (0, ["# after"]))
        self.assertRegex(done.stderr, r"^.*:1: alarm: .*6504h.*\n.*:2: warning: .*6506h.*\n$")

    def test_a_bad_line_is_reported_with_its_place_and_ends_the_run(self):
        path = self.scratch_file("moves.txt")
        for line, why in [
            ("jump 5", "unknown command 'jump'"),
            ("80#", "three hexadecimal digits"),
            ("800#", "at most 7FF"),
            ("20000000#", "1FFFFFFF"),
            ("601#4", "two hexadecimal digits"),
            ("601#4G", "two hexadecimal digits"),
            ("601#000000000000000000", "at most eight"),
            ("601#40 04", "only dots"),
            ("601##100", "CAN FD"),
            ("701#R9", "R0 to R8"),
            ("(12.5) can0", "candump -L"),
            ("(noon) can0 080#", "candump -L"),
            ("(1.0) can0 080# R more", "candump -L"),
            ("can0  080   [0]", "candump -L"),
            ("wait 100", "us, ms, s, min or h"),
            ("wait -1s", "us, ms, s, min or h"),
            ("wait 1,5s", "us, ms, s, min or h"),
            ("wait 1s 2s", "us, ms, s, min or h"),
            ("wait 99999999999999h", "too long"),
            ("position", "N [CHANNEL]"),
            ("position 1,000", "whole number"),
            ("position 1 0", "channel"),
            ("speed 1 2", "outside 1 to 1"),
            ("alarm 16 on", "0 to 15"),
            ("warning 1", "BIT on"),
            ("power up", "off, on, cycle and down"),
            ("bus", "busy, passive, off and ok"),
        ]:
            with self.subTest(line):
                path.write_text(f"echo before\n\n{line}\necho after\n")
                done = run("--script", path)
                self.assert_refused(done, f"{path}:3", why)
                self.assertEqual(done.stdout.splitlines()[1:], ["# before"])
