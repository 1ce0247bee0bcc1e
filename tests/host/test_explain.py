from simulator import READ_POSITION, SimulatorTest


class Explain(SimulatorTest):
    def meanings(self, script, *flags):
        lines = self.play(script.replace(" | ", "\n"), "--explain", *flags)
        return [line.split("  # ", 1)[1] for line in lines]

    def test_a_comment_follows_each_frame_and_changes_nothing_else(self):
        plain = self.play(READ_POSITION, "--position", "1000")
        explained = self.play(READ_POSITION, "--position", "1000", "--explain")
        self.assertEqual([line.split("  # ")[0].rstrip() for line in explained], plain)
        self.assertEqual(
            [line.split("  # ")[1] for line in explained],
            [
                "Boot-up of node 1",
                "SDO read 6004:00 Position value",
                "SDO read 6004:00 Position value = 1000",
            ],
        )

    def test_each_service_is_explained(self):
        lss = "7E5#0401000000000000 | 7E5#"
        for script, meaning in [
            ("601#4000100000000000", "SDO read 1000:00 Device type = 0x00020196"),
            ("601#23106301FEFFFFFF", "SDO write 6310:01 Cam 1 low limit: Channel 1 = -2"),
            ("601#2B00620064000000", "SDO write 6200:00 Cyclic timer: accepted"),
            ("601#220062006400FFFF", "SDO write 6200:00 Cyclic timer = 100"),
            (
                "601#2310100173617665",
                'SDO write 1010:01 Store parameters: Save all parameters = "save"',
            ),
            (
                "601#4008100000000000 | 601#6000000000000000 | 601#7000000000000000",
                'SDO read 1008:00 Manufacturer device name = "cia406 generic"',
            ),
            ("601#2100620002000000 | 601#0B2C010000000000", "SDO write 6200:00 Cyclic timer = 300"),
            ("601#40FF5F0000000000", "SDO abort 5FFF:00: 06020000h, no such object"),
            ("601#40046000", "SDO read 6004:00 Position value (a short frame)"),
            ("000#0100", "NMT start, to all nodes"),
            ("000#8205", "NMT reset communication, to node 5"),
            ("position 9 | 000#0101 | 080#", "TPDO 2: 6004:00 Position value = 9"),
            ("080#", "SYNC"),
            ("181#R", "TPDO 1 requested"),
            ("701#R", "Guard request to node 1"),
            ("701#R", "Heartbeat or guard reply of node 1: pre-operational"),
            ("alarm 0 on", "EMCY 7320h, position error; error register = 0x01"),
            (lss + "1122000000000000", "LSS set node-ID 34"),
            (lss + "1180000000000000", "LSS set node-ID: refused"),
            (lss + "1300020000000000", "LSS set bit rate 500 kbit/s"),
            (lss + "5D00000000000000", "LSS inquire serial number = 0x12345678"),
            ("605#4004600000000000", "SDO request to node 5"),
            ("285#00", "TPDO 2 of node 5"),
            ("305#00", "RPDO 2 of node 5"),
            ("00000601#4004600000000000", "Not for this device"),
            ("power off | 080#", "SYNC (the power is off)"),
        ]:
            with self.subTest(script):
                self.assertIn(meaning, self.meanings(script))

    def test_a_tpdo_is_read_by_its_present_mapping(self):
        script = (
            "601#2300180181010080 | 601#2F001A0000000000 | 601#23001A0210000565 | "
            "601#2F001A0002000000 | 601#2300180123020000 | position 7 | warning 1 on | 000#0101"
        )
        self.assertEqual(
            self.meanings(script)[-1],
            "TPDO 1: 6004:00 Position value = 7; 6505:00 Warnings = 0x0002",
        )

    def test_a_linear_position_has_its_sign(self):
        script = f"601#2303600000000000 | position 950 | {READ_POSITION}"
        meanings = self.meanings(script, "--type", "8", "--position", "1000")
        self.assertEqual(meanings[-1], "SDO read 6004:00 Position value = -50")

    def test_every_command_byte_at_every_length_gets_one_line_of_ascii(self):
        frames = [
            f"{identifier}#{first:02X}0810000A0D1BFF"[: 4 + 2 * length]
            for identifier in ("000", "081", "181", "581", "601", "701", "7E4", "7E5")
            for first in range(256)
            for length in (0, 1, 5, 8)
        ]
        meanings = self.meanings("\n".join(["power off", *frames]))
        self.assertEqual(len(meanings), 1 + len(frames))
        self.assertTrue(all(text.isascii() and text.isprintable() for text in meanings))
