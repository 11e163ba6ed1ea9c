#!/usr/bin/env python3
"""Print an NVMain trace of a SQLite database that lies in memory, for `psmc lifetime --trace`.

The database keeps a bank's accounts. After each transfer, every line of the file that
changed is one write. To trace another program, give `writes` the states of its data.
"""

import argparse
import contextlib
import random
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

LINE_BYTES = 64
ACCOUNTS = 500
LOG_ROWS = 200


def bank(path: Path, transfers: int, seed: int) -> Iterator[bytes]:
    """Give the database's file when it is set up, and after each transfer."""
    draw = random.Random(seed)
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript("""
            PRAGMA synchronous = OFF;
            PRAGMA journal_mode = MEMORY;
            CREATE TABLE accounts (id INTEGER PRIMARY KEY, owner TEXT, cents INTEGER);
            CREATE TABLE log (slot INTEGER PRIMARY KEY, time INTEGER, note TEXT, cents INTEGER);
        """)
        rows = [(i, f"customer {i}", draw.randrange(10**6)) for i in range(ACCOUNTS)]
        with database:
            database.executemany("INSERT INTO accounts VALUES (?, ?, ?)", rows)
        yield path.read_bytes()
        for time in range(transfers):
            payer, payee = draw.sample(range(ACCOUNTS), 2)
            cents = draw.randrange(1, 10**5)
            with database:
                moves = [(-cents, payer), (cents, payee)]
                database.executemany("UPDATE accounts SET cents = cents + ? WHERE id = ?", moves)
                entry = (time % LOG_ROWS, time, f"from {payer} to {payee}", cents)
                database.execute("REPLACE INTO log VALUES (?, ?, ?, ?)", entry)
            yield path.read_bytes()


def writes(states: Iterable[bytes]) -> Iterator[str]:
    """Give a line of the trace for each line of memory that differs from the state before."""
    before = b""
    for cycle, state in enumerate(states):
        for address in range(0, len(state), LINE_BYTES):
            place = slice(address, address + LINE_BYTES)
            old, new = (data[place].ljust(LINE_BYTES, b"\0") for data in (before, state))
            if old != new:
                yield f"{cycle} W {address:#x} {new.hex()} {old.hex()} 0"
        before = state


def main() -> None:
    """Print the trace that the command line asks for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--transfers", type=int, default=5000, help="by default 5000")
    parser.add_argument("--seed", type=int, default=1, help="by default 1")
    args = parser.parse_args()
    print("NVMV1")
    with tempfile.TemporaryDirectory() as folder:
        for line in writes(bank(Path(folder, "bank.db"), args.transfers, args.seed)):
            print(line)


if __name__ == "__main__":
    main()
