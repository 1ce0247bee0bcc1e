import subprocess

from simulator import PRESET_77, SIM, SimulatorTest, run


class NvmFile(SimulatorTest):
    def setUp(self):
        self.path = self.scratch_file("encoder.nvm")

    def test_a_preset_lasts_from_run_to_run(self):
        self.play(PRESET_77, "--nvm", self.path, "--position", "1000")
        self.assertEqual(self.position_after("", "--nvm", self.path, "--position", "1003"), 80)

    def test_an_empty_file_becomes_an_image(self):
        self.path.touch()
        self.play(PRESET_77, "--nvm", self.path)
        self.assertEqual(self.position_after("", "--nvm", self.path), 77)

    def test_an_image_opens_under_any_single_channel_geometry(self):
        self.play("601#2B0C10002C010000\n601#2310100173617665", "--nvm", self.path)
        for flags in [*(f"--type={n}" for n in range(1, 10)), "--revolutions=0x1000000"]:
            with self.subTest(flags):
                sent = self.sent("601#400C100000000000", "--nvm", self.path, flags)
                self.assertEqual(sent[-1], "581#4B0C10002C010000")

    def test_a_file_of_another_size_is_refused_and_left_alone(self):
        self.play("", "--nvm", self.path)
        image = self.path.read_bytes()
        for content in (b"my notes\n", image[:-1], image + b"\xff"):
            self.path.write_bytes(content)
            done = run("--script", "-", "--nvm", self.path, script=PRESET_77)
            self.assert_refused(done, f"--nvm: {self.path}", f"is {len(content)} bytes")
            self.assertEqual(self.path.read_bytes(), content)

    def test_a_path_that_cannot_be_a_file_is_refused(self):
        for path in (self.path.parent, self.path / "no" / "folder"):
            self.assert_refused(run("--script", "-", "--nvm", path), f"--nvm: {path}", "directory")

    def test_a_run_that_cannot_start_creates_no_file(self):
        for flags in (["--script", self.scratch_file("missing")], ["--type=11", "--script=-"]):
            self.assertEqual(run("--nvm", self.path, *flags).returncode, 2)
            self.assertFalse(self.path.exists())

    def test_two_simulators_cannot_share_an_image_and_a_killed_one_loses_nothing(self):
        command = [SIM, "--script", "-", "--nvm", self.path]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
            first.stdin.write(PRESET_77.encode())
            first.stdin.flush()
            self.assertIn(b"581#60036000", [first.stdout.readline() for _ in range(3)][-1])
            self.assert_refused(run(*command[1:]), f"--nvm: {self.path}", "another process")
            first.kill()
        self.assertEqual(self.position_after("", "--nvm", self.path), 77)
