"""The arm's log as NumPy and MATLAB write it."""

import gzip
import io
import pathlib
import struct
import zipfile
import zlib

import numpy as np
from scipy.io import savemat

from arm import NANOSECONDS, Q, T, TAU, motion
from packed import MAC_COMPANION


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


def write_zip(name, arrays, others=()):
    with zipfile.ZipFile(name, "w") as archive:
        for key, values in arrays.items():
            with archive.open(key + ".npy", "w") as entry:
                np.save(entry, values)
        for entry, data in others:
            archive.writestr(entry, data)


def long_doubles(values, as_on_arm):
    """The bytes of a .npy file, by hand, so that they do not depend on this processor."""
    def packed(value):
        fraction, exponent = np.frexp(abs(value))
        top = (int(value < 0) << 15 | int(exponent) + 16382) if value else 0
        digits = int(np.ldexp(fraction, 64))
        return ((top << 112 | digits << 49 & (1 << 112) - 1) if as_on_arm
                else 0xabcd << 96 | top << 64 | digits).to_bytes(16, "little")

    header = f"{{'descr': '<f16', 'fortran_order': False, 'shape': {values.shape}, }}\n"
    return (b"\x93NUMPY\x01\x00" + struct.pack("<H", len(header)) + header.encode()
            + b"".join(map(packed, values.flat)))


def write_odd_numpy(log):
    decoy = {"t": T, "q": Q, "tau_des": 2 * TAU}
    np.savez("keys_with_slashes.npz", q=Q,
             **{"clock/t": T, "desired/tau": 2 * TAU, "measured/effort": TAU})
    write_zip("zipped_on_a_mac.npz", {"2024/run_1/" + key: log[key] for key in log},
              [(f"__MACOSX/2024/run_1/._{key}.npy", MAC_COMPANION) for key in log])
    np.savez("nested_setting.npz", **log, settings=np.zeros(3, [("a", [("x", "<f8")])]))
    write_zip("long_double.npz", decoy, [("tau.npy", long_doubles(TAU, False))])
    write_zip("arm_long_double.npz", log, [("tau_raw.npy", long_doubles(TAU, True))])
    np.savez("half.npz", **decoy, tau=TAU.astype(np.float16))
    np.savez("unreadable.npz", **log, a=TAU * 1j, b=np.zeros((9, 2, 2)), c=[], d=[{}], e=["x"])
    inner = [("flag", "u1"), (("A title", "q"), "<f8", (2,)), ("tau", "<f8", (2,))]
    records = np.zeros(1000, np.dtype(
        [("t", "<f8"), ("pairs", [("x", "<f4")], (3,)), ("measured", inner)], align=True))
    records["t"], records["measured"]["q"], records["measured"]["tau"] = T, Q, TAU
    np.save("nested_records.npy", records)
    np.save("seeds/npy/nested.npy", records[:5])
    pathlib.Path("seeds/npy/long.npy").write_bytes(long_doubles(TAU[:5], False))


def write_matlab_objects(log):
    """SciPy cannot write objects. Each is a reference into one nameless block at the file's end."""
    def element(kind, data):
        if 0 < len(data) <= 4:
            return struct.pack("<HH4s", kind, len(data), data)
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    def variable(kind, *parts):
        return element(14, element(6, struct.pack("<II", kind, 0)) + b"".join(parts))

    def nameless(kind, data_type, data, count):
        return variable(kind, element(5, struct.pack("<ii", 1, count)), element(1, b""),
                        element(data_type, data))

    def an_object(name, kind):
        reference = struct.pack("<6I", 0xdd000000, 2, 1, 1, 1, 1)
        return variable(17, *(element(1, text) for text in (name, b"MCOS", kind)),
                        nameless(13, 6, reference, 6))

    packed = zlib.compress(an_object(b"efforts", b"timeseries"))
    objects = (an_object(b"run", b"table") + struct.pack("<II", 15, len(packed)) + packed
               + nameless(9, 2, bytes(4000), 4000))
    matrices = io.BytesIO()
    savemat(matrices, {**log, "notes": np.array([[1], "a"], dtype=object)})
    pathlib.Path("with_objects.mat").write_bytes(matrices.getvalue() + objects)
    pathlib.Path("only_objects.mat").write_bytes(matrices.getvalue()[:128] + objects)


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
    np.savez("folders.npz", **{"in/x": rows[:, :6], "old/in/x": rows[:9], "out/y": rows[:, 6:]})
    savemat("integers.mat", {"counts": np.round(100 * rows).astype(np.int16)})
    np.save("seeds/npy/records.npy", records[:5])
    np.save("seeds/npy/table.npy", np.asfortranarray(table[:5]))
    np.save("seeds/npy/stamps.npy", NANOSECONDS[:5].astype("datetime64[ns]"))
    write_oversized()
    write_odd_numpy(log)
    write_matlab_objects(log)
