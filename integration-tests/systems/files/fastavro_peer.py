"""Reads and writes Avro files with fastavro, for the tests beside this file."""

import json
import sys
from datetime import date, datetime, timezone
from decimal import Decimal
from pathlib import Path

import fastavro


def reading(n):
    """The same records as `reading` in readings.ts."""
    return {
        "id": 2**62 + n,
        "place": "Łódź 🚀 " * (n % 4),
        "level": n / 8,
        "price": Decimal(n - 500) / 100,
        "day": date(2024, 2, 29),
        "at": datetime.fromtimestamp(1_700_000_000 + n, timezone.utc),
        "raw": bytes([n % 256, 0, 255]),
        "tags": {"n": [n, -n]},
        "note": None if n % 2 else "even",
    }


def write(folder, count, schema, *codecs):
    """Writes one file of readings for each codec."""
    for codec in codecs:
        with Path(folder, f"{codec}.avro").open("wb") as file:
            records = map(reading, range(int(count)))
            fastavro.writer(file, json.loads(schema), records, codec=codec)


def check(count, codec, *paths):
    """Fails unless the files have this codec, and hold each reading exactly once."""
    records = []
    for path in paths:
        with open(path, "rb") as file:
            reader = fastavro.reader(file)
            if reader.codec != codec:
                sys.exit(f"{path} has the codec {reader.codec}")
            records.extend(reader)
    records.sort(key=lambda record: record["id"])
    if records != [reading(n) for n in range(int(count))]:
        sys.exit(f"the {len(records)} records are not the {count} expected")


def messages(*paths):
    """Prints each archived Kafka message as a line of JSON, with its bytes in hex."""

    def plain(value):
        return value.hex() if isinstance(value, bytes) else round(value.timestamp() * 1000)

    for path in paths:
        with open(path, "rb") as file:
            for record in fastavro.reader(file):
                print(json.dumps(record, default=plain))


if __name__ == "__main__":
    {"write": write, "check": check, "messages": messages}[sys.argv[1]](*sys.argv[2:])
