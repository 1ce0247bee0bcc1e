"""Prints the scenarios as C. What they expect comes from the manual, CiA 301 and CiA 305."""

import random
import struct
from collections.abc import Iterator

from script import (
    ABSOLUTE_LINEAR,
    LOAD,
    MULTI_SENSOR,
    SAVE,
    SINGLE_TURN,
    TURN_COUNT,
    Rotary,
    Script,
)

# Resolution, revolutions, 6001h and 6002h. Most cross a limit of 16, 32 or 64 bits somewhere.
GEOMETRIES = (
    (8192, 65536, 3600, 3_600_000),
    (10_000, 50_000, 9973, 65_537),
    (65536, 65536, 65535, 0),
    (8192, 2**31, 3600, 0),
    (2**32 - 1, 2**31 - 1, 2**32 - 2, 2**32 - 5),
    (2**23 - 1, 2**40 - 1, 1_000_003, 0),
)


def random_walk(resolution: int, revolutions: int, units: int, total_range: int) -> Script:
    """Steps of every size in both directions, through presets and power cuts."""
    generator = random.Random(resolution)
    encoder = Rotary(resolution, revolutions)
    encoder.move_to(encoder.range - 1)
    for reverse in (False, True):
        encoder.scale(units - reverse, total_range, reverse)
        for _ in range(2):
            encoder.preset(generator.randrange(encoder.cycle))
            for _ in range(20):
                longest = encoder.range // 3 >> generator.randrange(encoder.range.bit_length() - 3)
                encoder.move_to(encoder.count + generator.randint(-longest, longest))
            for _ in range(4):
                encoder.move_to(encoder.count + encoder.range // 3)
            encoder.power_on()
            encoder.move_to(encoder.count - encoder.range // 5)
    return encoder


def single_turn() -> Script:
    encoder = Rotary(100_000, 1, SINGLE_TURN)
    encoder.scale(36_000, 36_000)
    for raw in (0, 32_767, 32_768, 65_535, 65_536, 99_999):
        encoder.move_to(raw)
    return encoder


def turn_count() -> Script:
    encoder = Rotary(65536, 70_000, TURN_COUNT)
    encoder.move_to(5)
    encoder.preset(70_000)
    for _ in range(12):
        encoder.move_to(encoder.count - 30_000)
    encoder.step("POWER_FAIL")
    encoder.power_on()
    encoder.move_to(encoder.count + 1000)
    return encoder


def linear(kind: int, channels: int) -> Script:
    script = Script()
    script.step("RESOLUTION", value=1000)
    script.step("SIZE", 1, value=2_000_000_000)
    script.step("POWER_ON", kind, channels)
    script.expect_boot_up()
    script.write(0x6005, 1, 70_000)
    position, preset, subindex = (0x6020, 0x6010, channels) if channels > 1 else (0x6004, 0x6003, 0)
    script.step("SAMPLE", channels - 1, value=7_000_000)
    script.download(preset, subindex, "<i", -40_000)
    for raw in (0, 69, 70, 6_999_999, 1_999_999_999):
        script.step("SAMPLE", channels - 1, value=raw)
        script.upload(position, subindex, "<i", raw // 70 - 140_000)
    return script


def cams_and_work_area(revolutions: int, base: int) -> Script:
    encoder = Rotary(65536, revolutions)
    encoder.move_to(base)
    for index, value in (
        *((0x6310, base + 100_000), (0x6320, base + 200_000), (0x6330, 40_000)),
        *((0x6317, encoder.range - 70_000), (0x6327, 70_000), (0x6301, 0x81), (0x6302, 0x80)),
        *((0x6401, base + 60_000), (0x6402, base + 240_000)),
    ):
        encoder.download(
            index, 1, {0x6301: "<B", 0x6302: "<B", 0x6330: "<H"}.get(index, "<I"), value
        )
    for beyond_base, cam, area in (
        *((99_999, 0, 0), (100_000, 1, 0), (60_000, 1, 0), (59_999, 0, 5)),
        *((200_000, 1, 0), (240_000, 1, 0), (240_001, 0, 3), (200_001, 0, 0)),
    ):
        encoder.move_to(base + beyond_base)
        encoder.read(0x6300, 1, 0x80 | cam)
        encoder.read(0x6400, 1, area)
    for beyond_zero, inverted in ((-70_001, 0x80), (-70_000, 0), (70_000, 0), (70_001, 0x80)):
        encoder.move_to(encoder.range + beyond_zero)
        encoder.read(0x6300, 1, inverted)
    return encoder


def motion() -> Script:
    encoder = Rotary(2**20, 2**20)
    encoder.scale(3600, 0)
    encoder.move_to(encoder.range - 3_000_000)
    for step in (100_000, -7_000, 90_000_000, -90_000_000):
        for _ in range(30):
            encoder.wait(20_000)
            encoder.sample(encoder.count + step)
        encoder.step("NEAR", 1, 0x6030, max(-32768, min(32767, step * 50 * 3600 // 2**20)))
    return encoder


def sdo_transfers() -> Script:
    encoder = Rotary(8192, 2**31)
    encoder.sdo(b"\x40\x04\x60\0", b"\x80\x04\x60\0" + struct.pack("<I", 0x08000024))
    encoder.move_to(0x0A1B2C3D4E5)
    encoder.upload(0x1000, 0, "<I", 0x00020196)
    encoder.upload(0x1018, 1, "<I", 0x80000001)
    encoder.upload(0x6004, 0, "<I", 0xB2C3D4E5)
    encoder.download(0x6330, 1, "<H", 0xFEDC)
    encoder.upload(0x6330, 1, "<H", 0xFEDC)
    encoder.download(0x6001, 0, "<I", 0x10001, abort=0x06090031)
    encoder.download(0x6004, 0, "<I", 1, abort=0x06010002)
    encoder.download(0x8000, 0, "<I", 1, abort=0x06020000)
    encoder.sdo(b"\x40\x08\x10\0", b"\x41\x08\x10\0\x0e")
    encoder.sdo(b"\x60", b"\x00Any byt")
    encoder.sdo(b"\x70", b"\x11e order")
    preset = struct.pack("<Q", 0x0F1E2D3C4B5)
    encoder.sdo(b"\x21\x09\x60\0\x08", b"\x60\x09\x60\0")
    encoder.sdo(b"\x00" + preset[:7], b"\x20")
    encoder.sdo(b"\x1d" + preset[7:], b"\x30")
    encoder.sdo(b"\x40\x08\x60\0", b"\x41\x08\x60\0\x08")
    encoder.sdo(b"\x60", b"\x00" + preset[:7])
    encoder.wait(990_000)
    encoder.wait(20_000)
    encoder.expect(0x581, b"\x80\x08\x60\0" + struct.pack("<I", 0x05040000))
    return encoder


def tpdos() -> Script:
    encoder = Rotary(8192, 2**31)
    encoder.move_to(0x0A1B2C3D4E5)
    encoder.download(0x1802, 1, "<I", 0x80000381)
    encoder.download(0x1801, 1, "<I", 0x80000281)
    encoder.download(0x1A01, 0, "<B", 0)
    for subindex, entry in enumerate((0x64000108, 0x60040020, 0x65030010), 1):
        encoder.download(0x1A01, subindex, "<I", entry)
    encoder.download(0x1A01, 0, "<B", 3)
    encoder.download(0x1801, 1, "<I", 0x3A5)
    encoder.download(0x6402, 1, "<I", 1000)
    encoder.download(0x6200, 0, "<H", 40_000)
    encoder.send(0x000, b"\x01\x01")
    encoder.expect(0x181, struct.pack("<I", 0xB2C3D4E5))
    encoder.sample(encoder.count + 1)
    encoder.send(0x080)
    encoder.expect(0x3A5, struct.pack("<BIH", 3, 0xB2C3D4E6, 0))
    encoder.wait(39_999_999)
    encoder.wait(1)
    encoder.expect(0x181, struct.pack("<I", 0xB2C3D4E6))
    return encoder


def heartbeat_and_emcy() -> Script:
    encoder = Rotary(8192, 4096)
    encoder.move_to(0)
    encoder.download(0x1017, 0, "<H", 65_535)
    for _ in range(2):
        encoder.expect(0x701, b"\x7f")
        encoder.wait(65_534_999)
        encoder.wait(1)
    encoder.expect(0x701, b"\x7f")
    encoder.step("ALARM", 1, 0x8000)
    encoder.expect(0x081, struct.pack("<HBHHx", 0x1000, 1, 0x8000, 0))
    encoder.step("ALARM", 1, 0x0001)
    encoder.expect(0x081, struct.pack("<HBHHx", 0x7320, 1, 0x8001, 0))
    encoder.upload(0x1003, 0, "<B", 2)
    encoder.step("ALARM", 0, 0x8000)
    encoder.expect(0x081, struct.pack("<HBHHx", 0, 1, 0x0001, 0))
    return encoder


def lss() -> Script:
    encoder = Rotary(8192, 4096)
    for part, number in enumerate((0x80000001, 406, 0x00010000, 0x12345678)):
        encoder.send(0x7E5, struct.pack("<BI3x", 0x40 + part, number))
    encoder.expect(0x7E4, b"\x44" + bytes(7))
    for request, reply in (
        (b"\x5d", b"\x5d\x78\x56\x34\x12"),
        (b"\x11\xff", b"\x11"),
        (b"\x17", b"\x17"),
    ):
        encoder.send(0x7E5, request.ljust(8, b"\0"))
        encoder.expect(0x7E4, reply.ljust(8, b"\0"))
    encoder.step("POWER_ON", encoder.kind, 1)
    for number, lowest_bit, matches in ((0, 0x80, 1), (0, 31, 0), (2**31, 16, 1), (2**31, 0, 0)):
        encoder.send(0x7E5, struct.pack("<BIB2x", 0x51, number, lowest_bit))
        if matches:
            encoder.expect(0x7E4, b"\x4f" + bytes(7))
    encoder.send(0x7E5, b"\x04\x01" + bytes(6))
    encoder.send(0x7E5, b"\x11\x7f" + bytes(6))
    encoder.expect(0x7E4, b"\x11" + bytes(7))
    encoder.send(0x7E5, b"\x04\x00" + bytes(6))
    encoder.node_id = 127
    encoder.expect_boot_up()
    encoder.upload(0x1014, 0, "<I", 0xFF)
    return encoder


def save_and_load() -> Script:
    encoder = Rotary(8192, 4096)
    for value in range(-100_000, -100_012, -1):  # Enough saves to fill and erase each block.
        encoder.download(0x6310, 1, "<i", value)
        encoder.download(0x100C, 0, "<H", value % 65536)
        encoder.download(0x1010, 1, "<I", SAVE)
        encoder.download(0x6310, 1, "<i", 7)
        encoder.power_on()
        encoder.upload(0x6310, 1, "<i", value)
        encoder.upload(0x100C, 0, "<H", value % 65536)
    encoder.download(0x1011, 1, "<I", LOAD)
    encoder.send(0x000, b"\x81\x01")
    encoder.expect_boot_up()
    encoder.upload(0x6310, 1, "<i", 0)
    return encoder


def operating_time() -> Script:
    encoder = Rotary(8192, 4096)
    for _ in range(7):
        encoder.wait(600_000_000)
    encoder.read(0x6508, 0, 11)
    encoder.power_on()
    encoder.read(0x6508, 0, 10)
    return encoder


def scenarios() -> Iterator[tuple[str, Script]]:
    for geometry in GEOMETRIES:
        yield f"walk_{geometry[0]}_by_{geometry[1]}", random_walk(*geometry)
    yield "linear", linear(ABSOLUTE_LINEAR, 1)
    yield "two_channels", linear(MULTI_SENSOR, 2)
    yield "signed_limits", cams_and_work_area(4096, 2**27)
    yield "unsigned_limits", cams_and_work_area(65536, 2**31 + 2**20)
    for plain in (single_turn, turn_count, motion, sdo_transfers, tpdos, heartbeat_and_emcy):
        yield plain.__name__, plain()
    for plain in (lss, save_and_load, operating_time):
        yield plain.__name__, plain()


def main() -> None:
    print('#include "player.h"\n')
    rows = []
    for name, script in scenarios():
        script.step("END")
        print(f"static const uint8_t {name}[] IN_FLASH = {{", *script.steps, "};\n", sep="\n")
        rows.append(f'{{"{name}", {name}}},')
    print("const struct scenario scenarios[] = {", *rows, "{0, 0}};", sep="\n")


if __name__ == "__main__":
    main()
