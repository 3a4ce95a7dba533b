"""The clean log, as other tools pack it. It must have been written."""

import gzip
import struct
from pathlib import Path

import lz4.frame
import zstandard

MAC_COMPANION = b"\0\5\x16\7\0\2\0\0Mac OS X        " + bytes(100)


def in_frames(halves, pack):
    """As pzstd writes: before each frame, a skippable one that holds its size."""
    return b"".join(struct.pack("<III", 0x184D2A50, 4, len(frame)) + frame
                    for frame in map(pack, halves))


def write_all():
    text = Path("clean.csv").read_bytes()
    halves = text[:len(text) // 2], text[len(text) // 2:]
    long_window = zstandard.ZstdCompressor(
        compression_params=zstandard.ZstdCompressionParameters(window_log=30)).compressobj()
    lines = text.splitlines()
    with_dictionary = zstandard.ZstdCompressor(dict_data=zstandard.train_dictionary(1024, lines))
    for name, data in {
        "parallel.csv.zst": in_frames(halves, zstandard.compress),
        "skippable.csv.lz4": in_frames(halves, lz4.frame.compress),
        "long.csv.zst": long_window.compress(text) + long_window.flush(),
        "dictionary.csv.zst": with_dictionary.compress(text),
        "padded.csv.gz": b"".join(gzip.compress(half) + bytes(70000) for half in halves),
        "._clean.csv": MAC_COMPANION,
    }.items():
        Path(name).write_bytes(data)
