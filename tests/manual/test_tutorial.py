"""Follows docs/tutorial.md, in a home folder of its own."""

import os
import re
import subprocess

import pytest


@pytest.fixture(scope="module")
def text(source):
    return (source / "docs/tutorial.md").read_text()


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.M | re.S)


def without_numbers(line):
    return " ".join(re.sub(r"-?\d+(\.\d+)?", "#", line).split())


@pytest.fixture(scope="module")
def followed(source, text, tmp_path_factory):
    """The tutorial's folder, and all that its commands printed."""
    home = tmp_path_factory.mktemp("home")
    (home / "build").symlink_to(os.environ["ILR_BUILD"])
    (home / "examples").symlink_to(source / "examples")
    building, *commands = blocks(text, "sh")
    assert building == "./run build\n"  # `./run test` has done as much.
    done = subprocess.run(["bash", "-euc", "".join(commands)], cwd=home, text=True,
                          env={**os.environ, "HOME": str(home)},
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert done.returncode == 0, done.stdout
    return home / "ilr-tutorial", done.stdout


def test_the_commands_print_what_it_shows(followed, text):
    shown = "".join(blocks(text, "text")).splitlines()
    printed = followed[1].splitlines()
    assert shown and set(map(without_numbers, shown)) <= set(map(without_numbers, printed))
    gravity_only, whole_model = map(float, re.findall(r"RMS error (\S+) mrad", followed[1]))
    assert whole_model < gravity_only / 50


def test_the_reports_say_what_it_quotes(followed, text):
    care, elbow, good = map(without_numbers, re.findall(r"^> (.+)$", text, re.M))
    first, second = (without_numbers((followed[0] / name).read_text())
                     for name in ("first.html", "arm.html"))
    assert care in first and elbow in first and good in second


def test_its_code_is_that_of_the_programs(source, text):
    *excerpts, _ = blocks(text, "cpp")
    assert len(excerpts) == 2
    code = (source / "examples/tutorial/track.cpp").read_text()
    for excerpt in excerpts:
        assert " ".join(excerpt.split()) in " ".join(code.split())


def test_its_controller_holds_the_arm_under_stand_ins_for_ros(followed, source, text):
    folder = followed[0]
    (folder / "controller.cpp").write_text(
        '#include "manual/hold_a_pose.hpp"\n' + blocks(text, "cpp")[-1]
        + "int main(int, char** argv) { return hold_a_pose(LearnedController(), argv[1]); }\n")
    with open(folder / "CMakeLists.txt", "a") as project:
        project.write(f"""add_executable(controller controller.cpp)
            target_include_directories(controller PRIVATE "{source}/tests" "{source}/examples")
            target_compile_options(controller PRIVATE -O0 -Wall -Wextra -Werror)
            target_link_libraries(controller PRIVATE ilr::compiled)""")
    for command in ["cmake", "build"], ["cmake", "--build", "build", "--target", "controller"]:
        subprocess.run(command, cwd=folder, check=True)

    def run(*command):
        return subprocess.run(command, cwd=folder, capture_output=True, text=True)

    held = run("build/controller", "small.ilr")
    assert held.returncode == 0 and float(held.stdout) < 0.002
    assert "cannot load none.ilr" in run("build/controller", "none.ilr").stderr
    # Without physics, the timid log says nothing of that pose.
    run("bin/ilr", "learn", "first.csv", "--structure=none", "-o", "first.ilr").check_returncode()
    assert run("build/controller", "first.ilr").returncode == 2
