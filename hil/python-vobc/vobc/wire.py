"""Frames and the links that carry them. The layout is that of vobc.dbc and of the envelope in profile.toml."""

import os
import socket
import struct
import termios
import tty
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import cast

import cantools

DBC_FILE = Path(__file__).parents[1] / "vobc.dbc"
HEADER = struct.Struct("<HH")  # counter, id
CRC_BYTES = 4
READ_BYTES = 4096

Signals = Mapping[str, float]


def crc_of(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(CRC_BYTES, "little")


def cobs_encode(frame: bytes) -> bytes:
    # Every frame is under 254 bytes, so no run of bytes needs splitting.
    return b"".join(bytes([len(run) + 1]) + run for run in frame.split(b"\0"))


def cobs_decode(stuffed: bytes) -> bytes:
    """Damage goes unnoticed here, and is left for the CRC to find."""
    runs = []
    while stuffed:
        runs.append(stuffed[1 : stuffed[0]])
        stuffed = stuffed[stuffed[0] :]
    return b"\0".join(runs)


class UdpLink:
    def __init__(self, bench: str) -> None:
        host, _, port = bench.rpartition(":")
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.connect((host, int(port)))

    def fileno(self) -> int:
        return self.socket.fileno()

    # The bench's port is closed between runs, which is no reason to stop.
    def write(self, frame: bytes) -> None:
        with suppress(ConnectionRefusedError):
            self.socket.send(frame)

    def read(self) -> list[bytes]:
        with suppress(ConnectionRefusedError):
            return [self.socket.recv(READ_BYTES)]
        return []


class SerialLink:
    def __init__(self, path: str) -> None:
        self.port = os.open(path, os.O_RDWR | os.O_NOCTTY)
        self.unfinished = b""
        tty.setraw(self.port)
        settings = termios.tcgetattr(self.port)
        settings[tty.ISPEED] = settings[tty.OSPEED] = termios.B115200
        termios.tcsetattr(self.port, termios.TCSANOW, settings)

    def fileno(self) -> int:
        return self.port

    def write(self, frame: bytes) -> None:
        os.write(self.port, cobs_encode(frame) + b"\0")

    def read(self) -> list[bytes]:
        arrived = os.read(self.port, READ_BYTES)
        if not arrived:
            raise ConnectionError("the serial port has gone")
        *finished, self.unfinished = (self.unfinished + arrived).split(b"\0")
        return [cobs_decode(stuffed) for stuffed in finished]


class Wire:
    """Sends and receives DBC messages, with their signals in the DBC file's units."""

    def __init__(self, link: UdpLink | SerialLink) -> None:
        database = cantools.database.load_file(DBC_FILE)
        assert isinstance(database, cantools.database.Database)
        self.database = database
        self.link = link
        self.counter = 0

    def send(self, name: str, signals: Signals) -> None:
        message = self.database.get_message_by_name(name)
        body = HEADER.pack(self.counter, message.frame_id) + message.encode(signals)
        self.link.write(body + crc_of(body))
        self.counter = (self.counter + 1) % 0x10000

    def receive(self) -> Iterator[tuple[str, Signals]]:
        """Reads the link once, and drops whatever is damaged or unknown."""
        for frame in self.link.read():
            body, crc = frame[:-CRC_BYTES], frame[-CRC_BYTES:]
            if len(body) < HEADER.size or crc != crc_of(body):
                continue
            _, frame_id = HEADER.unpack_from(body)
            try:
                message = self.database.get_message_by_frame_id(frame_id)
                signals = message.decode(body[HEADER.size :], decode_choices=False)
            except (KeyError, cantools.database.DecodeError):
                continue
            yield message.name, cast(Signals, signals)
