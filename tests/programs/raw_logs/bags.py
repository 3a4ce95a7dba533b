"""The arm's log as ROS 2 bags, written from the specifications of CDR and MCAP."""

import pathlib
import shutil
import sqlite3
import struct
import zlib

import lz4.frame
import zstandard

from arm import NANOSECONDS, Q, TAU
from packed import MAC_COMPANION

JOINT_STATE = "sensor_msgs/msg/JointState"
MAGIC = b"\x89MCAP0\r\n"
PACKERS = {"": bytes, "zstd": zstandard.compress, "lz4": lz4.frame.compress}


def joint_state(stamp, names, positions, efforts, order="<"):
    body = bytearray()

    def put(code, value):
        body.extend(bytes(-len(body) % struct.calcsize(code)) + struct.pack(order + code, value))

    def put_text(text):
        put("I", len(text) + 1)
        body.extend(text.encode() + b"\0")

    put("i", stamp // 10**9)
    put("I", stamp % 10**9)
    put_text("")
    put("I", len(names))
    for name in names:
        put_text(name)
    for values in (positions, [], efforts):
        put("I", len(values))
        for value in values:
            put("d", value)
    return bytes([0, order == "<", 0, 0]) + body


def messages(topic="/joint_states", names=("j1", "j2"), q=Q, tau=TAU, stamped=True, order="<"):
    """Each is its time of arrival, topic, type and bytes."""
    return [
        (int(stamp), topic, JOINT_STATE, joint_state(int(stamp) * stamped, names, *values, order))
        for stamp, *values in zip(NANOSECONDS, q, tau)
    ]


def record(opcode, content):
    return struct.pack("<BQ", opcode, len(content)) + content


def text(word):
    return struct.pack("<I", len(word)) + word.encode()


def chunk(records, packing, checked=True):
    packed = PACKERS[packing](records)
    return record(
        6,
        struct.pack("<QQQI", 0, 0, len(records), zlib.crc32(records) * checked)
        + text(packing)
        + struct.pack("<Q", len(packed))
        + packed,
    )


def mcap(entries, packing=None, checked=True):
    channels, records = {}, []
    for stamp, topic, kind, data in sorted(entries):
        if topic not in channels:
            key = channels[topic] = struct.pack("<H", len(channels) + 1)
            records.append(record(3, key + text(kind) + text("ros2msg") + text("")))
            records.append(record(4, key + key + text(topic) + text("cdr") + text("")))
        records.append(record(5, channels[topic] + struct.pack("<IQQ", 0, stamp, stamp) + data))
    if packing is not None:
        records = [
            chunk(b"".join(records[start:][:300]), packing, checked)
            for start in range(0, len(records), 300)
        ]
    return framed(b"".join(records))


def framed(records):
    return (
        MAGIC
        + record(1, text("ros2") + text(""))
        + records
        + record(15, bytes(4))
        + record(2, bytes(20))
        + MAGIC
    )


def write_sqlite(path, entries, killed=False):
    database = sqlite3.connect(path + ".open" * killed)
    database.execute("PRAGMA journal_mode = " + ("WAL" if killed else "MEMORY"))
    database.execute(
        "CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type, serialization_format)"
    )
    database.execute(
        "CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp, data)"
    )
    topics = sorted({entry[1:3] for entry in entries})
    database.executemany("INSERT INTO topics VALUES(NULL, ?, ?, 'cdr')", topics)
    database.executemany(
        "INSERT INTO messages VALUES(NULL, ?, ?, ?)",
        [(topics.index(entry[1:3]) + 1, entry[0], entry[3]) for entry in sorted(entries)],
    )
    database.commit()
    for suffix in ("", "-wal") * killed:
        shutil.copy(path + ".open" + suffix, path + suffix)
    database.close()


def write(path, data):
    pathlib.Path(path).parent.mkdir(exist_ok=True)
    pathlib.Path(path).write_bytes(data)


def describe(folder, *parts):
    listed = "".join(f"    - {part}\n" for part in parts)
    write(folder + "/metadata.yaml",
          f"rosbag2_bagfile_information:\n  relative_file_paths:\n{listed}".encode())


def write_open_frames(first, second):
    """As rosbag2 packs files whose size is a multiple of 128 KiB: it never ends the frame."""
    def unclosed(data):
        return packer.compress(data) + packer.flush(zstandard.COMPRESSOBJ_FLUSH_BLOCK)

    packer = zstandard.ZstdCompressor().compressobj()
    write("unclosed.db3.zstd", unclosed(pathlib.Path("plain.db3").read_bytes()))
    packer = zstandard.ZstdCompressor().compressobj()
    describe("open_parts", "bag_0.db3.zstd", "bag_1.db3.zstd")
    write("open_parts/bag_0.db3.zstd", unclosed(first))
    write("open_parts/bag_1.db3.zstd", packer.compress(second) + packer.flush())


def write_folders(arm):
    # Before version 4 of the description, its paths began with the bag's folder.
    describe("split", "split/bag_9.db3", "split/bag_10.db3")
    write_sqlite("split/bag_9.db3", arm[:500])
    write_sqlite("split/bag_10.db3", arm[500:])
    write("split/._bag_9.db3", MAC_COMPANION)
    describe("packed", "bag_0.mcap.zstd")
    write("packed/bag_0.mcap.zstd", zstandard.compress(mcap(arm, "")))
    pathlib.Path("killed").mkdir()
    write_sqlite("killed/bag_0.db3", arm, killed=True)
    write_open_frames(*(pathlib.Path(f"split/bag_{k}.db3").read_bytes() for k in (9, 10)))

    whole = pathlib.Path("plain.db3").read_bytes()
    packed = zstandard.compress(whole)
    describe("missing_part", "bag_0.db3", "bag_1.db3")
    write("missing_part/bag_0.db3", whole)
    write("bad_description/metadata.yaml", b"{[")
    write("bad_description/bag_0.db3", whole)
    for folder, plain_part, packed_part in [("half_unpacked", whole[:len(whole) // 2], packed),
                                            ("half_packed", whole, packed[:len(packed) // 2]),
                                            ("hardly_packed", whole, packed[:20])]:
        describe(folder, "bag_0.db3.zstd")
        write(folder + "/bag_0.db3", plain_part)
        write(folder + "/bag_0.db3.zstd", packed_part)


def write_hostile(arm):
    write("claim.mcap", framed(struct.pack("<BQ", 6, 2**62)))
    write("bomb.mcap", framed(chunk(record(128, bytes(2**25)), "zstd") * 100))
    write("long_list.mcap", mcap([entry[:3] + (entry[3][:20] + b"\xff" * 40,) for entry in arm]))
    database = sqlite3.connect("endless.db3")
    database.execute(
        "CREATE VIEW topics(id, name, type, serialization_format) AS WITH RECURSIVE"
        " n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT i, i, i, i FROM n WHERE i < 0"
    )
    database.close()


def write_all():
    arm = messages()
    flags = [(entry[0], "/enabled", "std_msgs/msg/Bool", b"\0\1\0\0\1") for entry in arm[::50]]
    gripper = messages("/gripper", ("finger_1", "finger_2"), Q[::-1], TAU[::-1])
    write_sqlite("plain.db3", arm + flags + gripper)
    write_sqlite("each_packed.db3", [entry[:3] + (zstandard.compress(entry[3]),) for entry in arm])
    write("unchunked.mcap", mcap(arm + flags))
    for packing in PACKERS:
        write(f"chunks_{packing or 'plain'}.mcap", mcap(arm + flags, packing))
        write(
            f"seeds/mcap/{packing or 'plain'}.mcap",
            mcap(arm[:3] + flags[:1], packing, checked=False),
        )
    write("seeds/mcap/unchunked.mcap", mcap(arm[:3] + gripper[:2]))
    write("big_endian.mcap", mcap(messages(order=">")))
    write("unstamped.mcap", mcap(messages(stamped=False)))
    write("two_arms.mcap", mcap(arm + messages("/other", ("k1", "k2"), Q[::-1], TAU[::-1])))
    write(
        "two_topics.mcap",
        mcap(messages(tau=0 * TAU) + messages("/efforts", ("j2", "j1"), [[]] * 1000, TAU[:, ::-1])),
    )
    write("xcdr2.mcap", mcap([entry[:3] + (b"\0\7" + entry[3][2:],) for entry in arm]))
    write("no_joints.mcap", mcap(flags))
    write_folders(arm)
    write_hostile(arm)
