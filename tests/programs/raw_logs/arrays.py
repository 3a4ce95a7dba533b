"""The arm's log as NumPy and MATLAB write it."""

import gzip
import pathlib
import struct
import zipfile

import numpy as np
from scipy.io import savemat

from arm import NANOSECONDS, Q, T, TAU, motion


def write_oversized():
    claim = "{'descr': '<f8', 'fortran_order': False, 'shape': (1000000000000, 5), }\n"
    pathlib.Path("claim.npy").write_bytes(
        b"\x93NUMPY\x01\x00" + struct.pack("<H", len(claim)) + claim.encode()
    )
    np.savez_compressed("bomb.npz", q=np.zeros(2**27, np.uint8))
    savemat("bomb.mat", {"q": np.zeros((2**24, 8), np.uint8)}, do_compression=True)
    pathlib.Path("bomb.csv.gz").write_bytes(gzip.compress(b"0,0,0,0,0\n" * 2**20) * 400)
    with zipfile.ZipFile("book.xlsx", "w") as book:
        book.writestr("xl/workbook.xml", "")


def write_all():
    log = {"t": T, "q": Q, "tau": TAU}
    table = np.c_[T, Q, TAU]
    savemat("separate.mat", log)
    savemat("struct.mat", {"log": log})
    savemat(
        "nested.mat",
        {"run": {"note": "text", "gain": 3, "arm": {"q": Q.T, "tau": TAU.T}, "time": NANOSECONDS}},
        do_compression=True,
    )
    savemat("version_4.mat", {"data": table}, format="4")
    np.savez("log.npz", **log)
    np.savez_compressed(
        "mixed.npz",
        stamps=NANOSECONDS.astype("datetime64[ns]"),
        rate=100,
        names=["a", "b"],
        positions=np.asfortranarray(Q),
        efforts=TAU.astype(">f4"),
        settings={"a": 1},
    )
    np.savez("two_clocks.npz", t_q=T, q=Q, t_tau=T[30:], tau=TAU[30:])
    np.save("table.npy", table)
    np.save("objects.npy", np.array([{}, []], dtype=object))
    records = np.zeros(
        1000, [("time_ms", "<i2"), ("label", "U3"), ("q", "<f8", (2,)), ("tau", ">f8", (2,))]
    )
    records["time_ms"], records["q"], records["tau"] = np.round(1000 * T) - 5000, Q, TAU
    np.save("records.npy", records)
    rows = np.hstack(motion(T))
    np.savez("prepared.npz", x=rows[:, :6], y=rows[:, 6:])
    savemat("integers.mat", {"counts": np.round(100 * rows).astype(np.int16)})
    np.save("seeds/npy/records.npy", records[:5])
    np.save("seeds/npy/table.npy", np.asfortranarray(table[:5]))
    np.save("seeds/npy/stamps.npy", NANOSECONDS[:5].astype("datetime64[ns]"))
    write_oversized()
