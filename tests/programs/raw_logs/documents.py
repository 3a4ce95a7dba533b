"""The arm's log as JSON and JSON Lines."""

import bz2
import gzip
import json
from pathlib import Path

import numpy as np

from arm import NANOSECONDS, Q, T, TAU

NAMES = ["time", "q1", "q2", "tau1", "tau2"]


def documents(rows):
    time, q, tau, stamps = (values[:rows].tolist() for values in (T, Q, TAU, NANOSECONDS))
    table = np.c_[T, Q, TAU][:rows]
    records = [dict(zip(NAMES, row)) for row in table.tolist()]
    messages = [
        {"header": {"stamp": {"sec": stamp // 10**9, "nanosec": stamp % 10**9}, "frame_id": "NaN"},
         "name": ["elbow", "base"], "position": a[::-1], "effort": b[::-1], "ok": True}
        for stamp, a, b in zip(stamps, q, tau)]
    nested = [{"stamp": stamp, "joints": [{"pos": x, "torque": y} for x, y in zip(a, b)],
               "temperature": float("nan")} for stamp, a, b in zip(stamps, q, tau)]

    def lines(items):
        return "".join(json.dumps(item) + "\n" for item in items)

    return {
        "records.json": json.dumps(records),
        "indented.json": "\ufeff" + json.dumps({"robot": "two", "log": records}, indent=2),
        "records.jsonl": lines(records),
        "killed.jsonl": lines(records) + '{"time": 10.0, "q1": 0.',
        "messages.jsonl": lines(messages).replace("\n", "\r\n\r\n"),
        "quoted.jsonl": lines({key: str(value) for key, value in record.items()}
                              for record in records).replace("\n", "\r"),
        "nested.jsonl": lines(nested),
        "arrays.json": json.dumps({"t": time, "q": q, "tau": tau, "gains": [1, 2],
                                   "odd": [[1], [1, 2]]}),
        "by_joint.json": json.dumps({"joint_names": ["elbow", "base"], "time": time, "measured": {
            "position": Q[:rows].T[::-1].tolist(), "effort": TAU[:rows].T[::-1].tolist()}}),
        "pandas.json": json.dumps({name: dict(enumerate(column))
                                   for name, column in zip(NAMES, table.T.tolist())}),
        "split.json": json.dumps({"columns": NAMES, "data": table.tolist()}),
        "table.json": json.dumps(table.tolist()),
    }


def write_all():
    for name, text in documents(1000).items():
        Path(name).write_bytes(text.encode())
    for name, text in documents(3).items():
        Path("seeds/json", name).write_bytes(text.encode())
    records = Path("records.json").read_bytes()
    for name, data in {
        "records.jsonl.gz": gzip.compress(Path("records.jsonl").read_bytes()),
        "records.json.bz2": bz2.compress(records[:9000]) + bz2.compress(records[9000:]),
        "cut.json": records[:5000],
        "deep.json": b"[" * 1000000,
        "wide.jsonl": b"".join(b'{"%d": 1}\n' % k for k in range(1, 20000)),
        "settings.json": b'{"rate": 100}',
    }.items():
        Path(name).write_bytes(data)
