"""The arm's log as text, in the forms and with the faults that real logs have."""

import csv
import gzip

import numpy as np

from arm import NANOSECONDS, Q, QD, T, TAU, TICK, logged, motion

PLAIN = "time,q1,q2,tau1,tau2"
NAMED = "time,name0,name1,position0,position1,effort0,effort1"


def rows_of(*parts):
    """Each part is a column, a matrix, or one word for all rows."""
    count = max(len(part) for part in parts if not isinstance(part, str))
    cells = [
        [[p]] * count if isinstance(p, str) else np.reshape(p, (count, -1)).tolist() for p in parts
    ]
    return [sum(row, []) for row in zip(*cells)]


def write_rows(name, header, rows):
    with open(name, "w", newline="") as file:
        file.write(header + "\n" if header else "")
        csv.writer(file, lineterminator="\n").writerows(rows)


def write(name, header, *parts):
    write_rows(name, header, rows_of(*parts))


def interleaved(*lists):
    return sorted(sum(lists, []), key=lambda row: row[0])


def wrapped(q):
    return np.c_[(q[:, 0] + 2.8 + np.pi) % (2 * np.pi) - np.pi, q[:, 1]]


def write_clocks():
    write("time_ms.csv", "time_ms,q1,q2,tau1,tau2", 10 * TICK, Q, TAU)
    write("time_unnamed_ms.csv", PLAIN, 10 * TICK, Q, TAU)
    write("time_units_row.csv", PLAIN + "\n[us],[rad],[rad],[Nm],[Nm]", 10000 * TICK, Q, TAU)
    write("time_epoch_us.csv", PLAIN, NANOSECONDS // 1000, Q, TAU)
    rostopic = "%time,field.position0,field.position1,field.effort0,field.effort1"
    write("time_ns.csv", rostopic, NANOSECONDS, Q, TAU)
    write("time_simulated_ns.csv", rostopic, TICK * 10**7, Q, TAU)
    seconds, rest = divmod(NANOSECONDS, 10**9)
    write("ros2_sec_nanosec.csv", "", seconds, rest, "", "a", "b", Q, TAU)
    write("ros2_velocity.csv", "", seconds, rest, "base_link", "a", "b", Q, 0 * QD, TAU)
    write("time_pair.csv", "stamp/nanosec,stamp/sec,q1,q2,tau1,tau2", rest, seconds, Q, TAU)
    dates = (np.datetime64("2020-02-29T23:59:55.000") + 10 * TICK).astype(str)
    write("time_iso.csv", PLAIN, np.char.replace(dates, "T", " "), Q, TAU)
    write("time_zone.csv", "", np.char.add(dates, "+01:00"), Q, TAU)
    write("time_date_apart.csv", "Date," + PLAIN, [date.split("T") for date in dates], Q, TAU)
    write("time_after_index.csv", "," + PLAIN, TICK, T, Q, TAU)
    write("no_time.csv", "q1,q2,tau1,tau2", Q, TAU)
    write("no_time_rising.csv", "", (T / 10) ** 3, Q[:, 1], TAU)
    write("no_time_ramp.csv", "", T / 10, Q[:, 1], TAU)
    write("only_index.csv", "seq,q1,q2,tau1,tau2", TICK, Q, TAU)
    write("time_jitter.csv", PLAIN, T + np.random.default_rng(1).uniform(0, 0.004, 1000), Q, TAU)
    write("time_bursts.csv", PLAIN, (TICK // 4 * 4 + 3) / 100 + TICK % 4 * 5e-5, Q, TAU)
    write("time_6_digits.csv", PLAIN, [f"{99995 + t:g}" for t in T], Q, TAU)
    write("time_all_alike.csv", PLAIN, "1.7e+09", Q, TAU)
    q, _, tau = logged(np.floor(T * 30 + 1e-6) / 30)
    write("held_30hz.csv", PLAIN, T, q, tau)


def write_faults():
    garbage = Q.copy()
    garbage[400] = 3e40, -2e31
    write("garbage_row.csv", PLAIN, T, garbage, TAU)
    write("wrapped.csv", PLAIN, T, wrapped(Q), TAU)
    write("zero_effort.csv", PLAIN, T, Q, 0 * TAU)
    write("parked.csv", PLAIN, T, Q * [1, 0.001], TAU)
    rows = rows_of(T, Q, TAU)
    rows[300][2], rows[500], rows[700][3] = "", rows[500][:3], "nan"
    write_rows("holes.csv", PLAIN, rows)
    write("three_positions.csv", "time,q1,q2,q3,tau1,tau2", T, Q, Q[:, 0] * 2, TAU)
    write("brackets.csv", PLAIN, T, [f"({-q})" if q < 0 else q for q in Q[:, 0]], Q[:, 1], TAU)
    write("no_torque.csv", "", T, Q, QD)


def write_joint_names():
    arm = rows_of(T, "base", "elbow", Q, TAU)
    gripper = rows_of(T[5::10] + 0.004, "left", "right", "0.04", "0.04", "0", "0")
    write_rows("two_publishers.csv", NAMED, interleaved(arm, gripper))
    finger = rows_of(np.arange(3000) / 300, "finger", "0.04", "0")
    write_rows("ragged_gripper.csv", NAMED, interleaved(arm, finger))
    other = rows_of(T + 0.001, "other_1", "other_2", Q[::-1], TAU[::-1])
    write_rows("two_arms.csv", NAMED, interleaved(arm, other))
    swapped = rows_of(T, "elbow", "base", Q[:, ::-1], TAU[:, ::-1])
    write_rows("order_a.csv", NAMED, arm)
    write_rows("order_b.csv", NAMED, swapped)
    write_rows("order_other.csv", NAMED, other)
    write_rows("order_changes.csv", NAMED, swapped[:500] + arm[500:])
    joints = [rows_of(T, f"joint_{j + 1}", Q[:, j], TAU[:, j]) for j in (1, 0)]
    write_rows("long.csv", "time,joint,position,effort", interleaved(*joints))
    lists = [[str(row) for row in values.tolist()] for values in (Q, TAU)]
    write("lists.csv", "time,position,effort", T, *lists)
    lists = [[f"array('d', {[0.04] + row})" for row in values.tolist()] for values in (Q, TAU)]
    write(
        "lists_named.csv",
        "Time,name,position,velocity,effort",
        T,
        "['finger_joint', 'j1', 'j2']",
        lists[0],
        "[]",
        lists[1],
    )


def write_vendors():
    def header(*patterns):
        return ",".join(pattern.format(j) for pattern in patterns for j in (0, 1))

    decoy = Q[::-1]
    write(
        "rtde.csv",
        "timestamp,"
        + header(
            "target_q_{}",
            "target_qd_{}",
            "target_moment_{}",
            "actual_q_{}",
            "actual_current_{}",
            "actual_TCP_force_{}",
        )
        + ",actual_robot_current",
        T,
        decoy,
        decoy,
        decoy,
        Q,
        TAU,
        decoy,
        T,
    )
    write(
        "franka.csv",
        "time,"
        + header(
            "q_d[{}]",
            "theta[{}]",
            "q[{}]",
            "tau_J_d[{}]",
            "dtau_J[{}]",
            "tau_ext_hat_filtered[{}]",
            "tau_J[{}]",
        ),
        T,
        decoy,
        decoy,
        Q,
        decoy,
        decoy,
        decoy,
        TAU,
    )
    write(
        "kinova.csv",
        "frame_id,timestamp,"
        + header("actuators[{}].current_motor", "actuators[{}].position", "actuators[{}].torque")
        + ",base.tool_external_wrench_torque_x",
        TICK,
        T,
        decoy,
        Q,
        TAU,
        decoy[:, 0],
    )
    joints = [f"/joint_states/{joint}/{{0}}" for joint in ("wrist_1_joint", "shoulder_pan_joint")]
    write(
        "plotjuggler.csv",
        "__time," + ",".join(joints).format("effort") + "," + ",".join(joints).format("position"),
        T,
        TAU[:, ::-1],
        Q[:, ::-1],
    )
    write("with_velocity.csv", "time,q1,q2,qd1,qd2,tau1,tau2", T, Q, QD, TAU)
    write("unnamed_velocity.csv", "", T, Q, QD, TAU, decoy)
    write("strange_names.csv", "Zeit,a,b,c,d", T, Q, TAU)


def write_splits():
    write("split_position.csv", "t,q1,q2", T, Q)
    write("split_effort.csv", "t,tau1,tau2", T, TAU)
    write("split_effort_late.csv", "t,tau1,tau2", T[30:], TAU[30:])
    write("split_effort_other_day.csv", "t,tau1,tau2", T + 86400, TAU)
    write("split_effort_no_time.csv", "", TAU)
    faster = 0.0031 + np.arange(2500) / 250
    write("split_effort_250hz.csv", "time_ms,tau1,tau2", 1000 * faster, logged(faster)[2])
    write_rows(
        "sparse_export.csv",
        "__time,/arm/a/position,/arm/b/position,/load/a/effort,/load/b/effort",
        interleaved(rows_of(T, Q, "", ""), rows_of(T + 0.002, "", "", TAU)),
    )


def write_conventions():
    write("letters.csv", "time,joint_b_position,joint_t_position,joint_b_effort,joint_t_effort",
          T, Q, TAU)
    sides = [f"{side}_j{j}.{what}" for what in ("pos", "torque") for side in ("left", "right")
             for j in (1, 2)]
    write("sides.csv", ",".join(["time", *sides]), T, Q, Q[::-1], TAU, TAU[::-1])
    write("by_joint.csv", "", T, Q[:, 0], QD[:, 0], Q[:, 1], QD[:, 1], TAU)
    write("magnitudes.csv", PLAIN, T, Q, np.abs(TAU))
    with np.printoptions(linewidth=10):
        write_rows("broken_lists.csv", "time,position,effort", zip(T, Q, TAU))


def write_all():
    write_conventions()
    q, qd, qdd, tau = motion(T[10:-10] + 0.003)
    write("truth.csv", "", q, qd, qdd, tau)
    write("wrapped_truth.csv", "", wrapped(q), qd, qdd, tau)
    write_rows("transposed.csv", "", np.c_[q, qd, qdd, tau][::2].T.round(3).tolist())
    write_rows("transposed_raw.csv", "", zip(PLAIN.split(","), *rows_of(T, Q, TAU)))
    write("clean.csv", PLAIN, T, Q, TAU)
    with open("clean.csv", "rb") as plain, gzip.open("clean.csv.gz", "wb") as packed:
        packed.write(plain.read())
    for part in (write_clocks, write_faults, write_joint_names, write_vendors, write_splits):
        part()
