"""An implementation of doubler.xml behind a SocketAdapter, sound or with one fault."""

import argparse
import contextlib
import socket
import time

from socket_adapter import Adapter

UNIT_US = 10_000
LENGTH_UNITS = 400
# The model allows 0.3 s to 1 s. Each figure is far from both ends, so that a busy host changes no verdict.
THINKING_S = {"early": 0.0, "late": 1.6}
SOUND_THINKING_S = 0.5


def serve(adapter: Adapter, fault: str | None) -> None:
    adapter.add_input("ask", "question")
    answer = adapter.add_output("answer", "result")
    adapter.start(UNIT_US, LENGTH_UNITS)
    while True:
        _, (question,) = adapter.receive()
        time.sleep(THINKING_S.get(fault or "", SOUND_THINKING_S))
        if fault != "silent":
            adapter.send(answer, 2 * question + (fault == "wrong-value"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    direction = parser.add_mutually_exclusive_group(required=True)
    direction.add_argument("--connect", type=int, metavar="PORT", help="the tester listens on this port")
    direction.add_argument("--listen", type=int, metavar="PORT", help="the tester connects; 0 takes a free port")
    parser.add_argument("--fault", choices=["late", "early", "silent", "wrong-value"])
    arguments = parser.parse_args()

    if arguments.listen is None:
        stream = socket.create_connection(("127.0.0.1", arguments.connect))
    else:
        with socket.create_server(("127.0.0.1", arguments.listen)) as server:
            print(server.getsockname()[1], flush=True)
            stream, _ = server.accept()
    with stream, contextlib.suppress(EOFError, ConnectionError):
        serve(Adapter(stream), arguments.fault)


if __name__ == "__main__":
    main()
