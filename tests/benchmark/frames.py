"""Counts the node's passes: idle, and from a received frame to its answer."""

import struct
from collections import defaultdict

from device import MASTER_ID, NODE_ID, SDO_REPLY, SDO_REQUEST, SYNC, TPDO_2, Device, sdo
from machine import Frame, Trace, expect
from model import Workload
from samples import LibraryShaft, commissioned

ROUNDS = 8
PRODUCT_CODE = 2
PORT = ("port_receive", "port_send", "port_now_us")
# A TPDO, an SDO request, an SDO reply and an EMCY of other nodes.
FOREIGN_IDENTIFIERS = (0x182, 0x602, 0x582, 0x082)


def serve(device: Device, request: Frame, answers: list[Frame]) -> Trace:
    """One pass with a frame waiting, from the return of the port's receive."""
    device.wait(100)
    device.machine.deliver(*request)
    _, trace = device.trace_process()
    expect(f"answer to {request}", device.take_sent(), answers)
    device.settle()
    return trace.after("port_receive")


def idle_pass(device: Device) -> Trace:
    device.wait(100)
    sleep_us, trace = device.trace_process()
    expect("frames of an idle pass", device.take_sent(), [])
    expect("an idle node may sleep", sleep_us > 0, True)
    return trace


def figures() -> dict[str, Trace]:
    """The worst of some rounds, with the shaft moving and the heartbeat timers running."""
    workload = Workload()
    device = commissioned(workload)
    shaft = LibraryShaft(device)
    device.write(0x1016, 1, MASTER_ID << 16 | 3000)
    device.write(0x1017, 0, 1000)
    heartbeats = device.exchange(0x700 + MASTER_ID, b"\x05")
    expect("heartbeat", heartbeats, [(0x700 + NODE_ID, b"\x05")])
    traces = defaultdict(list)
    for number in range(ROUNDS):
        shaft.move_to(shaft.count + workload.step)
        shaft.between_samples()
        traces["idle"].append(idle_pass(device))

        reply = SDO_REPLY, sdo(0x43, 0x6004, 0, workload.position(shaft.count))
        trace = serve(device, (SDO_REQUEST, sdo(0x40, 0x6004, 0)), [reply])
        traces["sdo_upload"].append(trace.until("port_send"))

        reply = SDO_REPLY, sdo(0x60, 0x6200, 0)
        trace = serve(device, (SDO_REQUEST, sdo(0x2B, 0x6200, 0, 500 + number)), [reply])
        expect("event timer", device.read(0x1800, 5), 500 + number)
        traces["sdo_download"].append(trace.until("port_send"))

        shaft.count += workload.step
        device.machine.set("sensor", shaft.count)
        tpdo = TPDO_2, struct.pack("<I", workload.position(shaft.count))
        trace = serve(device, (SYNC, b""), [tpdo])
        traces["sync_to_tpdo"].append(trace.until("port_send").without("take_sample"))

        for identifier in FOREIGN_IDENTIFIERS:
            trace = serve(device, (identifier, sdo(0x40, 0x6004, 0)), [])
            traces["foreign_frame"].append(trace.until(*PORT))
    return {name: max(rounds, key=len) for name, rounds in traces.items()} | searched(shaft)


def searched(shaft: LibraryShaft) -> dict[str, Trace]:
    """Frames for which the library has no short way."""
    device = shaft.device
    reply = SDO_REPLY, sdo(0x43, 0x1018, 2, PRODUCT_CODE)
    upload = serve(device, (SDO_REQUEST, sdo(0x40, 0x1018, 2)), [reply])

    device.write(0x1801, 1, 0x80000000)
    for subindex, value in (0, 0), (2, 0x63000108), (3, 0x64000108), (0, 3):
        device.write(0x1A01, subindex, value)
    device.write(0x1801, 1, TPDO_2)
    position = device.workload.position(shaft.count)
    states = (
        device.workload.cam_state(position, shaft.cam_state),
        device.workload.area_state(position),
    )
    sync = serve(device, (SYNC, b""), [(TPDO_2, struct.pack("<IBB", position, *states))])
    return {
        "sdo_upload_1018": upload.until("port_send"),
        "sync_to_mapped_tpdo": sync.until("port_send").without("take_sample"),
    }
