"""The page of --report, in headless Chromium."""

import json
import os
import re
import shlex
import shutil

import numpy as np
import pytest
from arm import motion
from numpy.testing import assert_allclose

NAMES = "q1,q2,qd1,qd2,qdd1,qdd2,tau1,tau2"


def write(path, *columns, header=NAMES):
    np.savetxt(path, np.column_stack(columns), "%.8g", ",", header=header, comments="")
    return path


def new_motion(rows=900, speed=1):
    q, qd, qdd, torques = motion(np.linspace(100, 140, rows))
    noise = np.random.default_rng(2).normal(0, 0.05, torques.shape)
    return np.c_[q, speed * qd, qdd], torques + noise


@pytest.fixture
def model(program, arm_rows):
    program("fit", write("train.csv", *arm_rows), "--inputs", 6, "--output", "arm.ilr")
    return "arm.ilr"


def test_a_good_model_is_called_so_with_the_figures_of_score(report, model):
    page = report("score", model, write("test.csv", *new_motion()), "--json")
    assert page.grade() == "good"
    assert "Nothing stands out" in page.text("#record") and "ilr plan" not in page.text("body")
    for output in json.loads(page.printed)["outputs"]:
        error, _, share, _, coverage = page.table(".summary")[output["name"]]
        assert error == pytest.approx(output["mse"] ** 0.5, rel=0.01)
        assert share == pytest.approx(100 * output["nmse"] ** 0.5, abs=0.06)
        assert coverage == pytest.approx(100 * output["coverage"], abs=0.06)
    page.browser.set_window_size(420, 900)
    page.assert_sound()
    page.browser.set_window_size(1200, 900)


def test_the_plots_show_the_true_arm(report, model, arm_rows):
    x, y = new_motion()
    page = report("score", model, write("test.csv", x, y))
    for j, viscosity in enumerate([0.5, 0.3]):
        joint = f"#output{j + 1}"
        for line, tolerance in ("measured", 0.03), ("predicted", 0.25):
            rows, torques = page.points(f"{joint} .torque", line)
            assert_allclose(torques, y[np.rint(rows).astype(int) - 1, j], atol=tolerance)
        _, band = page.points(f"{joint} .error", "band")
        assert 0.08 < np.median(np.abs(band)) < 0.15
        speeds, friction = page.points(f"{joint} .friction", "predicted")
        assert_allclose(friction, viscosity * speeds, atol=0.04)
        claimed, held = page.points(f"{joint} .calibration", "predicted")
        assert_allclose(held, claimed, atol=10)
        for drawn, k in zip(page.points(f"{joint} .motion", "guide"), (j, 2 + j)):
            logged = arm_rows[0][:, k]
            assert_allclose([drawn.min(), drawn.max()], [logged.min(), logged.max()], atol=0.01)
        parts = page.table(f"{joint} .parts")
        assert parts["Rigid bodies"][1] == pytest.approx(
            np.hypot(viscosity * x[:, 2 + j].std(), 0.05), rel=0.05)
        assert parts["The joint's own terms"][1] == pytest.approx(0.05, rel=0.1)
        assert abs(parts["The mixture"][0]) < 0.1
        assert sum(row[0] for row in parts.values()) == pytest.approx(100, abs=0.2)


def test_it_says_what_to_record(report, model):
    x, y = new_motion()
    y[:, 1] += 2 * (x[:, 3] > 0.6 * x[:, 3].max())
    page = report("score", model, write("test.csv", x, y))
    assert re.search(r"error of tau2 is [12]\S* while the joint is fast in the positive",
                     page.text("#record"))
    assert "tau1" not in page.text("#record")

    odd_name = shutil.copy(model, "Tom's $arm.ilr")
    page = report("score", odd_name, write("test.csv", *new_motion(speed=1.5)))
    assert shlex.split(page.text("#plan code"))[4:6] == ["--model", odd_name]
    assert page.grade() == "mixed"
    assert "beyond the learned range in qd1 (" in page.text("#record")
    assert "too narrow for tau" in page.text("#errors")

    page = report("score", model, write("test.csv", x, -y))
    assert page.grade() == "poor" and "Do not put this model on the robot" in page.text("#verdict")


def test_it_says_when_the_test_rows_are_training_rows(report, model):
    page = report("score", model, "train.csv", "--train", "train.csv")
    assert page.grade() == "mixed" and "too good for new motion" in page.text("#errors")


def test_learn_lists_its_repairs_and_a_joint_that_stood_still(report):
    time = np.arange(3000) / 100
    q, _, qdd, _ = motion(time)
    torques = np.c_[2 * qdd[:, 0] + 9 * np.sin(q[:, 0]), np.full(3000, 0.1)]
    q[:, 1] = 0.3
    q[500, 0] = np.nan
    page = report("learn", write("raw.csv", time, q, torques, header="time,q1,q2,tau1,tau2"),
                  "--output", "arm.ilr")
    assert os.path.exists("arm.ilr") and page.grade() == "mixed"
    assert re.search(r"garbage rows left out: 1, the first at line 502", page.text("#assumed"))
    assert "hardly any motion of q2" in page.text("#record")
    assert page.text("#plan code") == ("ilr plan --limits limits.csv --model arm.ilr --seconds 60 "
                                       "--output motion.csv")
    assert page.text("body").count("hardly") == page.text("body").count("never changes") == 1
    assert "tau2 never changes" in page.text("#errors")
    printed = map(float, page.printed.splitlines()[1].split()[1:3])
    assert page.table(".summary")["tau1"][:2] == pytest.approx(list(printed), rel=0.01)


def raw_log(spoil):
    time = np.arange(4000) / 100
    q, _, _, torques = motion(time)
    torques = spoil(time, torques + np.random.default_rng(3).normal(0, 0.05, torques.shape))
    return write("raw.csv", time + 100, q, torques, header="time,q1,q2,tau1,tau2")


@pytest.mark.parametrize("end, grade", [(14, "good"), (22, "mixed")])
def test_what_was_left_out_is_named_and_shaded_and_much_of_it_is_not_fit(report, end, grade):
    def frozen(time, torques):
        torques[(time > 12) & (time < end), 1] = torques[1200, 1]
        return torques

    page = report("learn", raw_log(frozen), "--output", "arm.ilr")
    assert page.grade() == grade
    assert re.search(rf"Left out tau2 at 12\.\d-.*{end}\.\d s; the likely cause: a frozen signal",
                     page.text("#faults"))
    assert page.text("body").count("frozen") == 1 and page.each("#output1 .left-out", "1") == []
    seconds, heights = page.points("#output2 .left-out", "shaded")
    shaded = seconds[heights > heights.mean()]
    assert_allclose([shaded.min(), shaded.max()], [12, end], atol=0.3)
    assert page.table(".summary")["tau2"][0] < 0.06


def test_a_delay_is_undone_in_the_test_rows_too(report):
    page = report("learn", raw_log(lambda time, torques: torques - motion(time)[3]
                                   + motion(time - 0.025)[3]), "--output", "arm.ilr")
    assert page.grade() == "good" and re.search("come 2[456] ms late", page.text("#faults"))
    assert page.table(".summary")["tau1"][0] < 0.06


def test_reaction_torque_is_not_fit(report):
    page = report("learn", raw_log(lambda _, torques: -torques), "--output", "arm.ilr")
    assert page.grade() == "poor" and "reaction torque" in page.text("#faults")


def test_noise_gets_no_advice_to_record_more(report):
    noise = np.random.default_rng(4).normal(0, [0, 4], (4000, 2))
    page = report("learn", raw_log(lambda _, torques: torques + noise), "--output", "arm.ilr")
    assert page.grade() == "mixed" and "a longer log will not help" in page.text("#errors")
    assert "tau2" not in page.text("#record")


def test_one_row_in_a_long_log_still_shows_as_a_peak(report, model):
    x, y = new_motion(rows=200_000)
    y[[70_001, 150_003], 0] = [60, -45]
    page = report("score", model, write("test.csv", x, y))
    rows, torques = page.points("#output1 .torque", "measured")
    # A pixel is 0.65 N m high, and 210 rows wide.
    assert_allclose([torques.max(), torques.min()], [60, -45], atol=0.4)
    assert_allclose(rows[[torques.argmax(), torques.argmin()]], [70_002, 150_004], atol=120)
    assert "at test row 70002" in page.text("#output1 .close-up")


def test_the_page_of_many_noisy_outputs_stays_small(report):
    rows = np.random.default_rng(1).normal(size=(12_000, 42))
    page = report("evaluate", write("noise.csv", rows, header=""), "--inputs", 2, "--components", 4)
    assert len(page.table(".summary")) == 40 and len(page.each(".torque", "1")) == 16


def test_names_stay_text_in_a_model_that_is_no_arm(report):
    names = ["<script>alert(1)</script>", "</svg><img src=x>", "τ &amp; 'q' <!--", "x" * 70]
    x = np.random.default_rng(1).uniform(-2, 2, (800, 2))
    path = write("<b>&lt;\".csv", x, np.sin(x), header=",".join(names))
    page = report("evaluate", path, "--inputs", 2)
    assert page.browser.title == page.text("h1") == f"ilr report: {path}"
    assert list(page.table(".summary")) == names[2:]
    assert page.each(".ranges th:first-child", "e.innerText")[1:] == names[:2]
    assert page.grade() == "good" and page.each(".friction, .motion, .speeds", "1") == []
    assert not re.search("joint|torque|robot", page.text("body"))


@pytest.mark.parametrize("rows", [1, 2, 30])
def test_a_tiny_or_constant_test_is_drawn_and_not_called_good(report, model, rows):
    page = report("score", model, write("test.csv", np.full((rows, 8), 0.1)))
    assert page.grade() == "poor"


@pytest.mark.parametrize("page, status, message", [
    ("train.csv", 2, "must end in .html"),
    ("link.html", 2, "--report would overwrite the log"),
    ("model.html", 2, "--report would overwrite model.html"),
    ("no/page.html", 1, "its folder does not exist"),
])
def test_a_bad_path_is_refused_before_any_work(program, arm_rows, page, status, message):
    os.symlink(write("train.csv", *arm_rows), "link.html")
    done = program("learn", "train.csv", "--output", "model.html", "--report", page, status=status)
    assert message in done.stderr and sorted(os.listdir()) == ["link.html", "train.csv"]


def test_the_real_panda_and_sarcos(real_logs, report):
    panda = report("learn", real_logs / "as-saved/panda.db3", "--output", "arm.ilr")
    assert panda.grade() != "poor" and len(panda.each(".friction", "1")) == 7
    assert panda.table("#output2 .parts")["Rigid bodies"][0] > 99
    sarcos = report("evaluate", real_logs / "sarcos/sarcos_inv.csv", "--inputs", 21)
    assert sarcos.table("#output1 .parts")["The mixture"][0] > 2
