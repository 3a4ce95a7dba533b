"""Loads a URDF that the ilr program wrote in Pinocchio: pinocchio_check.py PROGRAM FOLDER."""

import subprocess
import sys
import tempfile

import numpy as np
import pinocchio

program, folder = sys.argv[1:]
test = np.loadtxt(f"{folder}/test.csv", delimiter=",")
joints = test.shape[1] // 4


def mse_of(model):
    data = model.createData()
    torques = np.array([pinocchio.rnea(model, data, *np.split(row, 4)[:3]).copy() for row in test])
    speeds = test[:, joints:2 * joints]
    torques += model.damping * speeds + model.friction * np.sign(speeds)
    return np.mean((torques - test[:, -joints:]) ** 2)


with tempfile.TemporaryDirectory() as scratch:
    urdf = ["--urdf", f"{folder}/robot.urdf"]
    for command in (["fit", f"{folder}/train.csv", "--inputs", str(3 * joints), "-o", "m"],
                    ["export", "m", "--as", "urdf", "-o", "new.urdf"]):
        subprocess.run([program, *command, *urdf], cwd=scratch, check=True)
    written = pinocchio.buildModelFromUrdf(f"{scratch}/new.urdf")

errors = mse_of(written), mse_of(pinocchio.buildModelFromUrdf(urdf[1]))
print("In Pinocchio, the written file has an MSE of %.3g, and the original %.3g" % errors)
for body in list(written.inertias)[1:]:
    moments = np.linalg.eigvalsh(body.inertia)
    assert body.mass > 0 and moments[0] + moments[1] > moments[2]
assert errors[0] < errors[1]
