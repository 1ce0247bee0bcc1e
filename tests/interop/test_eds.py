import configparser
import os
import subprocess
import sys
from pathlib import Path

import canopen
import pytest

NO_DATA = 0x08000024
REFUSE_WRITE_ON_DOWNLOAD = 1


def variables(dictionary):
    for item in dictionary.values():
        is_variable = isinstance(item, canopen.objectdictionary.ODVariable)
        yield from [item] if is_variable else item.values()


def read(node, variable):
    data = node.sdo.upload(variable.index, variable.subindex)
    return variable.decode_raw(data)


def dcfchk(eds):
    command = [Path(sys.executable).with_name("dcfchk"), "--node_id=5", eds]
    done = subprocess.run(command, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def is_downloaded(sections, variable):
    index = f"{variable.index:04X}"
    name = f"{index}sub{variable.subindex:X}"
    section = sections[name if name in sections else index]
    return variable.writable and not int(section.get("ObjFlags", "0"), 0) & REFUSE_WRITE_ON_DOWNLOAD


def test_dcfchk_accepts_every_kind(write_eds, kind):
    assert dcfchk(write_eds(kind)) == (0, "")


def test_dcfchk_accepts_254_channels(write_eds):
    assert dcfchk(write_eds("--type=10 --channels=254")) == (0, "")


def test_the_example_s_eds_has_its_manufacturer_object(tmp_path):
    eds = tmp_path / "scale.eds"
    eds.write_bytes(subprocess.check_output(Path(os.environ["CIA406_SIM"]).with_name("write-eds")))
    assert dcfchk(eds) == (0, "")
    dictionary = canopen.import_od(str(eds), 5)
    own = dictionary["Filter time"]
    assert (own.index, own.min, own.default, own.max) == (0x2000, 1, 10, 500)
    assert dictionary["Device type"].default == 0x00080196
    assert dictionary[0x6005]["Position step setting"].default == 5000


def test_dcfchk_would_notice_a_fault(write_eds):
    eds = write_eds("")
    eds.write_text(eds.read_text().replace("[1018sub2]", "[1018sub9x]"))
    assert dcfchk(eds)[0] != 0


def test_every_object_reads_its_default(start, kind):
    node = start(kind).node
    compared = set()
    for variable in variables(node.object_dictionary):
        if variable.index == 0x1003 and variable.subindex > 0:
            with pytest.raises(canopen.SdoAbortedError, match=f"{NO_DATA:08X}"):
                read(node, variable)
            continue
        value = read(node, variable)
        if variable.default is not None:
            assert value == variable.default, f"{variable.index:04X}:{variable.subindex:02X}"
            compared.add((variable.index, variable.subindex))
    assert compared >= {(0x1000, 0), (0x1008, 0), (0x1014, 0), (0x1018, 2), (0x1200, 1)}
    assert compared >= {(0x1800, 1), (0x1800, 5), (0x1A00, 1), (0x6000, 0)}


def test_every_stated_limit_is_the_device_s(start, kind):
    node = start(kind).node
    for variable in variables(node.object_dictionary):
        for limit, beyond in ((variable.min, -1), (variable.max, 1)):
            if limit is None:
                continue
            try:
                data = variable.encode_raw(limit + beyond)
            except ValueError:
                continue  # The limit is the end of the type.
            with pytest.raises(canopen.SdoAbortedError, match="0x0609003"):
                node.sdo.download(variable.index, variable.subindex, data)


@pytest.mark.parametrize("source", ["the defaults", "an upload"])
def test_downloading_a_whole_configuration_leaves_the_preset(start, kind, source):
    bench = start(kind)
    node = bench.node
    sections = configparser.RawConfigParser()
    sections.read(bench.eds)
    bench.command("position 100")
    has_preset = "--class=1" not in kind
    if has_preset:
        node.sdo["Preset value"].raw = 1234
    bench.command("position 150")

    for variable in variables(node.object_dictionary):
        if is_downloaded(sections, variable):
            variable.value = variable.default if source == "the defaults" else read(node, variable)
            assert variable.value is not None, variable.name
    node.object_dictionary["Guard time"].value = 321
    node.load_configuration()

    assert node.sdo["Guard time"].raw == 321
    assert node.sdo["Position value"].raw == (1284 if has_preset else 150)
