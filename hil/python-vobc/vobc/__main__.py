"""An on-board controller that sends a cyclic status and acknowledges nothing."""

import argparse
import itertools
import os
import select
import sys
import time
from contextlib import suppress
from pathlib import Path

from .controller import ODOMETRY_PAGE, SUPERVISION_PAGE, Controller
from .protection import KMH, Protection
from .wire import SerialLink, UdpLink, Wire

# Both pages must fit well within the 100 ms that a report may take.
STATUS_PERIOD = 0.02  # s


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    link = parser.add_mutually_exclusive_group(required=True)
    link.add_argument("--udp", metavar="HOST:PORT", help="the bench's IPv4 address")
    link.add_argument("--serial", metavar="PATH", help="a serial port or pseudo-terminal, run at 115200 baud")
    parser.add_argument("--line", type=Path, required=True, help="the line's TOML file")
    parser.add_argument("--train", type=Path, required=True, help="the train's TOML file")
    parser.add_argument("--no-emergency-brake", action="store_true", help="never trip: a fault for the bench to find")
    return parser.parse_args()


def ask_for_real_time_priority() -> None:
    """On a busy host an ordinary process can wait long enough to miss a deadline."""
    if sys.platform == "linux":
        with suppress(PermissionError):
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))


def listen_until(deadline: float, wire: Wire, controller: Controller) -> None:
    while select.select([wire.link], [], [], max(0.0, deadline - time.monotonic()))[0]:
        for message, signals in wire.receive():
            controller.take(message, signals, time.monotonic())


def run(wire: Wire, controller: Controller) -> None:
    ask_for_real_time_priority()
    logged_mode = None
    for page in itertools.cycle([ODOMETRY_PAGE, SUPERVISION_PAGE]):
        listen_until(time.monotonic() + STATUS_PERIOD, wire, controller)
        controller.watch_for_silence(time.monotonic())
        wire.send("Status", controller.status(page))
        if controller.mode is not logged_mode:
            logged_mode = controller.mode
            speeds = f"{controller.speed / KMH:.2f} km/h, limit {controller.limit / KMH:.2f}"
            print(f"{logged_mode.name} at {controller.front:.2f} m, {speeds}", flush=True)


def main() -> None:
    arguments = parse_arguments()
    try:
        protection = Protection(arguments.line, arguments.train)
        link = UdpLink(arguments.udp) if arguments.udp else SerialLink(arguments.serial)
        run(Wire(link), Controller(protection, has_emergency_brake=not arguments.no_emergency_brake))
    except OSError as error:
        sys.exit(f"vobc: {error}")


if __name__ == "__main__":
    main()
