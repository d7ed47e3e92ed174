"""The speed limit of docs/device.md, worked out from a line file and a train file. All is in SI units."""

import math
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

KMH = 1 / 3.6
GRAVITY = 9.80665


class Section(NamedTuple):
    start: float
    end: float
    value: float


def sections(rows: list[dict[str, float]], key: str, scale: float) -> list[Section]:
    starts = [row["from-m"] for row in rows] + [math.inf]
    return [Section(row["from-m"], end, row[key] * scale) for row, end in zip(rows, starts[1:], strict=True)]


def seconds(duration: str) -> float:
    if duration.endswith("ms"):
        return float(duration.removesuffix("ms")) / 1000
    return float(duration.removesuffix("s"))


def read_toml(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8-sig"))


class Protection:
    def __init__(self, line_file: Path, train_file: Path) -> None:
        line, train = read_toml(line_file), read_toml(train_file)
        self.line_limits = sections(line["speed-limits"], "kmh", KMH)
        self.slopes = sections(line.get("gradients", []), "permil", 0.001)
        self.train_length: float = train["length-m"]
        self.top_speed: float = train["top-speed-kmh"] * KMH
        self.deceleration: float = train["emergency-brake"]["deceleration-mps2"]
        self.stopping_margin: float = train["braking-curve"]["stopping-margin-m"]
        self.gravity: float = GRAVITY / train["rotating-mass-factor"]

        greatest_effort = max(row["kn"] for row in train["traction"]["effort"])
        acceleration: float = greatest_effort / (train["mass-t"] * train["rotating-mass-factor"])
        traction_delay = seconds(train["traction"]["delay"])
        brake_delay = seconds(train["emergency-brake"]["delay"])
        reaction_time = seconds(train["braking-curve"]["reaction-time"])
        self.speed_gained = acceleration * (reaction_time + traction_delay)
        self.braking_lost = self.deceleration * (reaction_time + brake_delay)

        steepest_fall = max([0.0, *(-slope.value for slope in self.slopes)])
        overshoot = acceleration * (0.3 + traction_delay) + self.gravity * steepest_fall * (0.3 + brake_delay)
        self.reduction = max(0.0, overshoot + 0.2 - 5 * KMH)

    def limit(self, front: float, authority_end: float) -> float:
        rear = front - self.train_length
        under_train = [limit.value for limit in self.line_limits if limit.start <= front and limit.end > rear]
        ceiling = min([self.top_speed, *under_train]) - self.reduction
        targets = [(limit.start, limit.value - self.reduction) for limit in self.line_limits if limit.start > front]
        targets.append((authority_end - self.stopping_margin, 0.0))
        return max(0.0, min(ceiling, *(self.curve(front, position, speed) for position, speed in targets)))

    def curve(self, front: float, target: float, target_speed: float) -> float:
        climb = self.height(target) - self.height(front)
        room = target_speed**2 + 2 * self.deceleration * (target - front) + 2 * self.gravity * climb
        return max(
            target_speed, math.sqrt(max(0.0, self.braking_lost**2 + room)) - self.braking_lost - self.speed_gained
        )

    def height(self, position: float) -> float:
        return sum(
            slope.value * (min(position, slope.end) - slope.start) for slope in self.slopes if slope.start < position
        )
