"""python-canopen commissions and runs the simulator over SLCAN."""

import canopen
import pytest

EVENT_DRIVEN = 254


def values_of(bench, tpdo):
    return bench.watch(tpdo.add_callback, lambda message: [entry.raw for entry in message])


def test_scaling_preset_and_positions_by_timer_and_by_sync(start):
    bench = start("--position=20480")
    node = bench.node
    assert node.sdo["Manufacturer device name"].raw == "cia406 generic"
    node.sdo["Measuring units per revolution"].raw = 3600
    assert node.sdo["Position value"].raw == 9000
    node.sdo["Preset value"].raw = 100
    node.sdo["Cyclic timer"].raw = 20
    node.tpdo.read()
    by_timer, by_sync = values_of(bench, node.tpdo[1]), values_of(bench, node.tpdo[2])

    node.nmt.state = "OPERATIONAL"
    assert [by_timer() for _ in range(3)] == [[100]] * 3
    bench.network.sync.transmit()
    assert by_sync() == [100]

    bench.command("position 22528")  # A quarter turn on.
    bench.network.sync.transmit()
    assert by_sync() == [1000]
    assert next(value for value in (by_timer() for _ in range(10_000)) if value != [100]) == [1000]


def test_a_refusal_reaches_the_master_and_changes_nothing(start):
    units = start().node.sdo["Measuring units per revolution"]
    with pytest.raises(canopen.SdoAbortedError, match="0x06090031"):
        units.raw = 8193
    assert units.raw == 8192


def test_a_position_of_64_bits_goes_both_ways_in_segments(start):
    node = start("--resolution=0x1000000 --revolutions=0x100000").node
    node.sdo["High precision preset value"].raw = 0xABCDEF01234
    assert node.sdo["High precision position value"].raw == 0xABCDEF01234


def test_a_remapped_pdo_carries_the_new_objects(start):
    bench = start("--position=77")
    node = bench.node
    node.tpdo.read()
    tpdo = node.tpdo[1]
    tpdo.clear()
    tpdo.add_variable("Warnings")
    tpdo.add_variable("Position value")
    tpdo.add_variable("Speed value", 1)
    tpdo.cob_id, tpdo.trans_type, tpdo.event_timer = 0x1F0, EVENT_DRIVEN, 50
    node.tpdo.save()
    received = values_of(bench, tpdo)

    bench.command("warning 1 on")
    node.nmt.state = "OPERATIONAL"
    assert received() == [2, 77, 0]


def test_guarding_shows_the_state_and_its_end_is_an_emergency(start):
    bench = start()
    node = bench.node
    state = bench.watch(node.nmt.add_heartbeat_callback, int)
    emergency = bench.watch(node.emcy.add_callback, lambda emcy: emcy.code)
    node.nmt.state = "OPERATIONAL"
    node.nmt.start_node_guarding(0.02)
    assert [state() for _ in range(3)] == [5, 5, 5]

    node.sdo["Guard time"].raw = 100
    node.sdo["Life time factor"].raw = 5
    node.nmt.stop_node_guarding()
    bench.network.send_message(0x705, None, remote=True)  # Life guarding starts with a request.
    assert emergency() == 0x8130


def test_an_alarm_is_an_emergency_with_an_end(start):
    bench = start()
    node = bench.node
    emergency = bench.watch(node.emcy.add_callback, lambda emcy: (emcy.code, emcy.register))
    assert node.sdo["Error register"].raw == 0  # The port is open once this is answered.
    bench.command("alarm 0 on")
    assert emergency() == (0x7320, 1)
    assert node.sdo["Pre-defined error field"][1].raw & 0xFFFF == 0x7320
    bench.command("alarm 0 off")
    assert emergency() == (0, 0)


def test_fastscan_finds_an_unconfigured_node_whose_number_then_lasts(start):
    bench = start(node_id=255)
    lss = bench.network.lss
    lss.RESPONSE_TIMEOUT = 1.5  # Each 1 in the identity is a silence of this length.
    assert lss.fast_scan() == (True, [0, 406, 0x00010000, 0x12345678])

    node = bench.add_node(42)
    state = bench.watch(node.nmt.add_heartbeat_callback, int)
    lss.RESPONSE_TIMEOUT = node.sdo.RESPONSE_TIMEOUT
    lss.configure_node_id(42)
    lss.store_configuration()
    lss.send_switch_state_global(lss.WAITING_STATE)
    assert state() == 0
    bench.command("power cycle")
    assert state() == 0
    assert node.sdo["Identity object"]["Serial number"].raw == 0x12345678
