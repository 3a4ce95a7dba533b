"""The arm's log as ROS 1 bags, written by rosbag itself."""

import pathlib
import shutil

import genpy
import rosbag
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool

from arm import NANOSECONDS, Q, TAU

OTHERS = ["head_1_joint", "arm_left_1_joint", "arm_left_2_joint", "wheel_left_joint"]


def write(name, compression="none", rows=1000, names=("j1", "j2"), killed=None, chunk=20000):
    with rosbag.Bag(name, "w", compression=compression, chunk_threshold=chunk) as bag:
        for stamp, q, tau in list(zip(NANOSECONDS, Q, TAU))[:rows]:
            time = genpy.Time(*divmod(int(stamp), 10**9))
            spare = [q[0]] * (len(names) - 2)
            message = JointState(name=names, position=[*spare, *q], effort=[*spare, *tau])
            message.header.stamp = time
            bag.write("/joint_states", message, time)
            bag.write("/enabled", Bool(True), time)
        if killed:
            # What has reached the disk while the recorder still runs.
            bag._file.flush()
            shutil.copy(name, killed)


def write_all():
    for compression in ("none", "bz2", "lz4"):
        write(f"{compression}.bag", compression, killed=f"{compression}.bag.active")
        write(f"seeds/ros1/{compression}", compression, rows=4, chunk=300,
              killed=f"seeds/ros1/killed_{compression}")
    write("humanoid.bag", names=[*OTHERS, "arm_right_1_joint", "arm_right_2_joint"])
    write("backwards.bag", names=["arm_2", "arm_1"])
    whole = pathlib.Path("none.bag").read_bytes()
    pathlib.Path("claim.bag").write_bytes(whole[:13] + b"\xff\xff\xff\x7f" + whole[17:])
    pathlib.Path("old.bag").write_bytes(whole.replace(b"V2.0", b"V1.2", 1))
