"""A report set beside the record's clock and status channels, in words and as data."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from ..._text import printable
from ...analysis import Report
from ...records import Record
from .two_ends import Pair

MOST_CHANGES = 12  # of one status channel, in words: a chattering contact would bury the rest


def status_changes(record: Record) -> list[dict[str, Any]]:
    """In order of time."""
    return [
        {
            "time_s": round(float(record.t[k + 1] - record.t[0]), 6),
            "channel": channel,
            "name": record.status_names[channel],
            "state": bool(record.status[channel, k + 1]),
        }
        for k, channel in np.argwhere(np.diff(record.status).T).tolist()
    ]


@dataclass(frozen=True)
class Story:
    """One end's report and record and, if there are two, the `other` end's and their `pair`."""

    report: Report
    record: Record
    other: "Story | None" = None
    pair: Pair | None = None

    def clock(self, seconds: float) -> datetime | None:
        try:
            return self.report.start and self.report.start + timedelta(seconds=seconds)
        except OverflowError:
            return None

    @property
    def clock_ahead(self) -> float | None:
        """How far the other end's clock is ahead [s]. Zones count only if both are known."""
        here, there = self.report.start, self.pair.far.start if self.pair else None
        if not (here and there and self.pair) or self.pair.offset_s is None:
            return None
        if not (here.tzinfo and there.tzinfo):
            here, there = here.replace(tzinfo=None), there.replace(tzinfo=None)
        return (there - here).total_seconds() - self.pair.offset_s

    def to_dict(self) -> dict[str, Any]:
        data = self.report.to_dict() | {"status_changes": status_changes(self.record)}
        for row in data["events"] + data["status_changes"]:
            moment = self.clock(row["time_s"])
            row["clock"] = moment and moment.isoformat()
        data["other_end"] = None
        if self.other and self.pair:
            both = {"offset_s": self.pair.offset_s, "clock_ahead_s": self.clock_ahead}
            both["charging_a"] = self.pair.charging_a
            data["other_end"] = self.other.to_dict() | {
                k: x and round(x, 6) for k, x in both.items()
            }
        return data

    def rows(self) -> list[tuple[float, str]]:
        """This end's events and status changes, each with its time [s]."""
        report, rows = self.report, []
        for event in report.events:
            lasting = f", for {1e3 * event.duration_s:.0f} ms" if event.duration_s else ""
            rows.append((event.time_s, f"{event}{lasting}"))
        if report.start and report.trigger:
            seconds = (report.trigger - report.start).total_seconds()
            rows += [(seconds, "    trigger")] * bool(0 < seconds <= self.record.t[-1])
        counts = [0] * len(self.record.status)
        for change in status_changes(self.record):
            counts[change["channel"]] += 1
            if (count := counts[change["channel"]]) <= MOST_CHANGES:
                state = "on" if change["state"] else "off"
                state += " (only --json lists any later changes)" * (count == MOST_CHANGES)
                rows.append((change["time_s"], f"    {change['name']}: {state}"))
        return rows

    def __str__(self) -> str:
        # The events are told below, among the status changes.
        lines, rows = str(replace(self.report, events=())).split("\n"), self.rows()
        if self.other and self.pair:
            offset = self.pair.offset_s
            far = self.pair.far if offset is None else replace(self.pair.far, events=())
            lines += ["", "The other end, in its own time"]
            lines += [f"  {line}".rstrip() for line in str(far).split("\n")]
            if offset is not None:
                lines += ["", f"Add {offset:z.5f} s to the other end's times to get this end's."]
                rows += [(t + offset, f"{text} (other end)") for t, text in self.other.rows()]
            if (ahead := self.clock_ahead) is not None:
                lines.append(
                    f"Its clock is {abs(ahead):.4f} s {'behind' if ahead < 0 else 'ahead'}."
                )
            if (amperes := self.pair.charging_a) is not None:
                lines.append(f"Before the fault the two ends' currents add up to {amperes:.1f} A.")
        if start := self.report.start:
            lines += ["", f"The record starts on {start:%Y-%m-%d at %H:%M:%S.%f %Z}".strip() + "."]
        if rows:
            lines += [
                "",
                "In order, from the waveforms and (indented) from the recorder's signals:",
            ]
        for t, text in sorted(rows, key=lambda row: row[0]):
            clock = f"{moment:%H:%M:%S.%f}"[:-2] if (moment := self.clock(round(t, 4))) else ""
            lines.append(f"{t:z9.4f} s  {clock}  {text}")
        return "\n".join(map(printable, lines))
