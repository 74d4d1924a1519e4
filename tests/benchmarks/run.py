"""Print the tables of the book's speed page. Name some sections to run only those."""

import os
import platform
import sys

import accuracy
import growth
import races
import segment_races

SECTIONS = {
    "races": races.table,
    "segment": segment_races.table,
    "growth": growth.table,
    "memory": growth.memory,
    "alarms": accuracy.false_alarms,
    "signals": accuracy.signals,
}

if __name__ == "__main__":
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python "
        f"{platform.python_version()}"
    )
    for name in sys.argv[1:] or SECTIONS:
        rows = SECTIONS[name]()
        header = next(rows)
        print(f"\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
        for row in rows:
            print(f"| {' | '.join(row)} |", flush=True)
