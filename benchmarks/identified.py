"""Rigid-body identification by least squares, on an arm whose geometry is known.

It shares no code with the library. Beside the links' parameters, each joint has a rotor inertia,
viscous and Coulomb friction, and an offset.
"""

import xml.etree.ElementTree as ElementTree
from pathlib import Path
from typing import Optional

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

Table = NDArray[np.float64]
# A revolute joint's rotation and origin in the link before it, and its axis.
Joint = tuple[Table, Table, Table]

# The makers' Denavit-Hartenberg tables: twists in right angles, lengths a and offsets d in metres.
TABLES = {
    "ur10": ([1, 0, 0, 1, -1, 0], [0, -0.612, -0.5723, 0, 0, 0],
             [0.1273, 0, 0, 0.163941, 0.1157, 0.0922]),
    "ur10e": ([1, 0, 0, 1, -1, 0], [0, -0.6127, -0.57155, 0, 0, 0],
              [0.1807, 0, 0, 0.17415, 0.11985, 0.11655]),
    "barrett": ([-1, 1, -1, 1, -1, 1, 0], [0, 0, 0.045, -0.045, 0, 0, 0],
                [0, 0, 0.55, 0, 0.3, 0, 0.06]),
    "kuka": ([1, -1, -1, 1, 1, -1, 0], [0] * 7, [0.31, 0, 0.4, 0, 0.39, 0, 0.078]),
}
# These logs hold motor currents, whose factors differ, so each joint is fitted alone.
MOTOR_SIDE = {"ur10e"}


def read_urdf(path: Path) -> list[Joint]:
    """The revolute joints of a file that lists them in order, with no fixed joint between them."""
    def numbers(joint: ElementTree.Element, tag: str, key: str) -> Table:
        element = joint.find(tag)
        return np.array(("0 0 0" if element is None else element.get(key, "0 0 0")).split(), float)

    return [(Rotation.from_euler("xyz", numbers(joint, "origin", "rpy")).as_matrix(),
             numbers(joint, "origin", "xyz"), numbers(joint, "axis", "xyz"))
            for joint in ElementTree.parse(path).getroot().findall("joint")
            if joint.get("type") in ("revolute", "continuous")]


def geometry_of(folder: Path, arm: str) -> Optional[list[Joint]]:
    if (folder / arm / "robot.urdf").exists():
        return read_urdf(folder / arm / "robot.urdf")
    if arm not in TABLES:
        return None
    twists, lengths, offsets = np.pad(np.array(TABLES[arm], float), ((0, 0), (1, 0)))[:, :-1]
    return [(Rotation.from_euler("x", twist * np.pi / 2).as_matrix(), np.array([a, 0, d]),
             np.eye(3)[2]) for twist, a, d in zip(twists, lengths, offsets)]


def regressor(joints: list[Joint], x: Table, speeds: Table) -> Table:
    """[row][joint][parameter], by the Newton-Euler method in the base's frame."""
    n = len(joints)
    q, qd, qdd = np.split(x, 3, axis=1)
    result = np.zeros((len(x), n, 14 * n))
    frame = np.tile(np.eye(3), (len(x), 1, 1))
    place, spin, spin_rate = np.zeros((3, len(x), 3))
    acceleration = place + [0, 0, 9.81]
    axes, places = [], []
    for k, (rotation, origin, axis) in enumerate(joints):
        step = frame @ origin
        place = place + step
        acceleration = (acceleration + np.cross(spin_rate, step)
                        + np.cross(spin, np.cross(spin, step)))
        frame = frame @ rotation @ Rotation.from_rotvec(q[:, [k]] * axis).as_matrix()
        axes.append(frame @ axis)
        places.append(place)
        spin_rate = spin_rate + axes[k] * qdd[:, [k]] + np.cross(spin, axes[k]) * qd[:, [k]]
        spin = spin + axes[k] * qd[:, [k]]
        # The force and the torque that a unit of each parameter needs.
        loads = [(acceleration, 0 * spin)]
        for i in range(3):
            arm = frame[:, :, i]
            loads.append((np.cross(spin_rate, arm) + np.cross(spin, np.cross(spin, arm)),
                          np.cross(arm, acceleration)))
            for j in range(i + 1):
                inertia = arm[:, :, None] * frame[:, None, :, j]
                inertia = inertia + (i != j) * inertia.transpose(0, 2, 1)
                loads.append((0 * spin, np.einsum("rab,rb->ra", inertia, spin_rate)
                              + np.cross(spin, np.einsum("rab,rb->ra", inertia, spin))))
        for j in range(k + 1):
            for i, (force, torque) in enumerate(loads):
                about_joint = torque + np.cross(place - places[j], force)
                result[:, j, 14 * k + i] = np.sum(axes[j] * about_joint, axis=1)
        result[:, k, 14 * k + 10:14 * k + 14] = np.column_stack(
            [qdd[:, k], qd[:, k], np.tanh(qd[:, k] / (0.05 * speeds[k])), np.ones(len(x))])
    return result


def ridge_weights(columns: Table, y: Table) -> Table:
    """Ridge regression of 1e-4 a row, with each joint weighted by its residual's size."""
    noise = y.std(axis=0)
    for _ in range(3):
        design = (columns / noise[:, None]).reshape(-1, columns.shape[2])
        gram = design.T @ design + 1e-4 * len(y) * np.eye(design.shape[1])
        weights: Table = np.linalg.solve(gram, design.T @ (y / noise).ravel())
        noise = (columns @ weights - y).std(axis=0)
    return weights


def identified_mse(folder: Path, arm: str, train: Table, test: Table) -> Optional[float]:
    """The test MSE, or None if the arm's geometry is not known."""
    joints = geometry_of(folder, arm)
    if joints is None:
        return None
    n = len(joints)
    speeds = train[:, n:2 * n].std(axis=0)
    known, asked = (regressor(joints, rows[:, :3 * n], speeds) for rows in (train, test))
    groups = [[j] for j in range(n)] if arm in MOTOR_SIDE else [list(range(n))]
    torques = np.hstack([asked[:, group] @ ridge_weights(known[:, group], train[:, -n:][:, group])
                         for group in groups])
    return float(np.mean((torques - test[:, -n:]) ** 2))
