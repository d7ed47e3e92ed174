"""The controller of docs/connect.md, without protection, for runs too short to reach a limit."""

import select
import socket
import struct
import sys
import time

ORDERS = {("parked", 1): "pulling", ("braking", 2): "pulling", ("pulling", 3): "braking"}


def modbus_crc(data):
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return struct.pack("<H", crc)


def run(bench):
    link, mode, speed, position = socket.socket(type=socket.SOCK_DGRAM), "parked", 0, 0
    while True:
        status = struct.pack(">BBbBBHi", 0x31, 9, 100 if mode == "pulling" else -100, 1, 0, speed, position)
        link.sendto(b"\xaa\x55" + status + modbus_crc(status), bench)
        due = time.monotonic() + 0.02
        while select.select([link], [], [], max(0, due - time.monotonic()))[0]:
            frame = link.recv(99)
            if frame[2] == 0x21:
                speed, position, _, key = struct.unpack(">HiiB", frame[4:-2])
                mode = mode if key else "parked"
            else:
                mode = ORDERS.get((mode, frame[4]), mode)


if __name__ == "__main__":
    host, port = sys.argv[1].split(":")
    run((host, int(port)))
