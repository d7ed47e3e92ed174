"""The implementation's end of TRON's SocketAdapter protocol, in real time. It shares no code with railbench."""

import socket
import struct

DECLARE_INPUT = 1
DECLARE_OUTPUT = 2
BIND_TO_INPUT = 3
BIND_TO_OUTPUT = 4
SET_TIME_UNIT = 5
SET_TEST_LENGTH = 6
START = 64
EXPLAIN_ERROR = 127


class Refused(Exception):
    """The tester did not take a part of the configuration."""


def counted(text: str) -> bytes:
    body = text.encode()
    return bytes([len(body)]) + body


class Adapter:
    """Configure, `start`, then `receive` and `send`. The end of the test is an `EOFError`."""

    def __init__(self, stream: socket.socket) -> None:
        stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._stream = stream

    def add_input(self, channel: str, *variables: str) -> int:
        return self._declare(DECLARE_INPUT, BIND_TO_INPUT, channel, variables)

    def add_output(self, channel: str, *variables: str) -> int:
        return self._declare(DECLARE_OUTPUT, BIND_TO_OUTPUT, channel, variables)

    def start(self, unit_us: int, length_units: int) -> None:
        self._request(SET_TIME_UNIT, struct.pack(">ii", *divmod(unit_us, 1_000_000)))
        self._request(SET_TEST_LENGTH, struct.pack(">i", length_units))
        self._stream.sendall(bytes([START]))
        if complaint := self._read_text():
            raise Refused(complaint)

    def receive(self) -> tuple[int, tuple[int, ...]]:
        channel, count = struct.unpack(">iH", self._read(6))
        return channel, struct.unpack(f">{count}i", self._read(4 * count))

    def send(self, channel: int, *values: int) -> None:
        self._stream.sendall(struct.pack(f">iH{len(values)}i", channel, len(values), *values))

    def _declare(self, declare: int, bind: int, channel: str, variables: tuple[str, ...]) -> int:
        identifier = self._request(declare, counted(channel))
        for variable in variables:
            self._request(bind, struct.pack(">i", identifier) + counted(variable))
        return identifier

    def _request(self, operation: int, body: bytes) -> int:
        self._stream.sendall(bytes([operation]) + body)
        reply = int.from_bytes(self._read(4), "big", signed=True)
        if reply < 0:
            self._stream.sendall(struct.pack(">Bi", EXPLAIN_ERROR, reply))
            raise Refused(self._read_text())
        return reply

    def _read_text(self) -> str:
        return self._read(self._read(1)[0]).decode()

    def _read(self, count: int) -> bytes:
        data = b""
        while len(data) < count:
            part = self._stream.recv(count - len(data))
            if not part:
                raise EOFError
            data += part
        return data
