"""A planar arm with two links, and its log of ten seconds at 100 Hz."""

import numpy as np


def motion(time):
    """The exact positions, velocities, accelerations and torques."""
    q, qd, qdd = np.zeros((3, len(time), 2))
    for j in range(2):
        for k in (1, 2, 3):
            size, rate = 0.6 / k**2, 0.9 + 1.3 * (k - 1) + 0.55 * j * k
            phase = rate * time + k + 2 * j
            q[:, j] += size * np.sin(phase)
            qd[:, j] += size * rate * np.cos(phase)
            qdd[:, j] -= size * rate**2 * np.sin(phase)
    coupling = 0.4 + 0.5 * np.cos(q[:, 1])
    swing = 0.5 * np.sin(q[:, 1])
    outer = 4 * np.sin(q.sum(1))
    first = (1.6 + 2 * coupling) * qdd[:, 0] + coupling * qdd[:, 1] + 12 * np.sin(q[:, 0])
    first -= swing * qd[:, 1] * (2 * qd[:, 0] + qd[:, 1])
    second = coupling * qdd[:, 0] + 0.4 * qdd[:, 1] + swing * qd[:, 0] ** 2
    return q, qd, qdd, np.c_[first + outer, second + outer] + [0.5, 0.3] * qd


def logged(time):
    """Positions, velocities and torques, with a logger's digits."""
    q, qd, _, tau = motion(time)
    return q.round(5), qd.round(3), tau.round(2)


TICK = np.arange(1000)
T = TICK / 100
NANOSECONDS = 1700000000 * 10**9 + TICK * 10**7
Q, QD, TAU = logged(T)
