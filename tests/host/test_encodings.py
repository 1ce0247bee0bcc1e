from simulator import SimulatorTest, run

SCRIPT = "# Größe\n\necho 90° 𝄞\nposition 0x3e8\nwait 1ms\n601#4004600000000000\n"
OUTPUT = [
    "(1000000000.000000) sim0 701#00 T",
    "# 90° 𝄞",
    "(1000000000.001000) sim0 601#4004600000000000 R",
    "(1000000000.001000) sim0 581#43046000E8030000 T",
]
ENCODINGS = ["utf-8", "utf-16-le", "utf-16-be"]


class Encodings(SimulatorTest):
    def test_every_way_to_save_a_script_plays_the_same(self):
        for encoding in ENCODINGS:
            for mark in ("", "\ufeff"):
                for newline in ("\n", "\r\n", "\r"):
                    with self.subTest(encoding=encoding, mark=mark, newline=newline):
                        text = mark + SCRIPT.replace("\n", newline)
                        self.assertEqual(self.play(text.encode(encoding)), OUTPUT)

    def test_every_way_to_type_a_script_plays_the_same(self):
        for text in [
            SCRIPT.upper(),
            SCRIPT.rstrip(),
            SCRIPT + "\x1a",
            SCRIPT.replace("\n", " \t\n\t "),
            SCRIPT.replace("position ", "position\t\u00a0"),
            SCRIPT.replace("wait", "\ufeffwait"),
            SCRIPT.replace("1ms", "1000\u00b5s"),
        ]:
            with self.subTest(text):
                self.assertEqual(self.play(text), OUTPUT)

    def test_comments_may_be_in_a_legacy_code_page(self):
        self.assertEqual(self.play("# Größe\necho ok # 90°".encode("cp1252"))[1:], ["# ok"])

    def test_an_empty_script_only_boots(self):
        for data in (b"", b"\n", b"#", b"\xef\xbb\xbf", b"\xff\xfe"):
            self.assertEqual(self.play(data), OUTPUT[:1])

    def test_lines_are_counted_as_an_editor_counts_them(self):
        for encoding in ENCODINGS:
            done = run("--script", "-", script="\r\n\r\n\n# four\rx".encode(encoding))
            self.assert_refused(done, "-:5", "unknown command 'x'")

    def test_a_line_may_have_4096_bytes_and_no_more(self):
        text = "x" * (4096 - len("echo "))
        for encoding in ENCODINGS:
            lines = self.play(f"\ufeffecho {text}\r\n".encode(encoding))
            self.assertEqual(lines[1:], [f"# {text}"])
            done = run("--script", "-", script=f"\necho {text}x\n".encode(encoding))
            self.assert_refused(done, "-:2", "4096")

    def test_what_is_not_text_is_refused(self):
        for data, why in [
            (b"wait 1s\0 and more\n", "NUL"),
            (b"\x1b[32mwait 1s\x1b[0m\n", "colour codes"),
            ("wait 1s\n".encode("utf-32"), "UTF-8 or UTF-16"),
            ("wait 1s".encode("utf-16")[:-1], "middle of a UTF-16 character"),
            ("echo \ud800\n".encode("utf-16", "surrogatepass"), "surrogate"),
            ("echo \udc00\n".encode("utf-16", "surrogatepass"), "surrogate"),
        ]:
            with self.subTest(data):
                self.assert_refused(run("--script", "-", script=data), "-:1", why)
