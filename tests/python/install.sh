#!/usr/bin/env bash
# Installs the Python package into WORK/from_wheel and WORK/from_git, two virtual environments that
# also see the system's packages. Usage: install.sh PYTHON SOURCE WORK
set -euo pipefail
python=$1 source=$(realpath "$2") work=$(realpath -m "$3")
rm -rf "$work"/{repository,wheels,from_wheel,from_git}
mkdir -p "$work/repository"
cd "$work"

# A repository of the files as they are now, committed or not.
cp -RP "$source"/{LICENSE,compiled,include,python} repository
rm -rf repository/python/{build,dist,src/*.egg-info}
git -C repository init -q -b main
git -C repository add .
git -C repository -c user.name=test -c user.email=test@example.invalid commit -qm test

# With ccache, the second build compiles nothing again.
export PATH=/usr/lib/ccache:$PATH CCACHE_DIR=$work/ccache CCACHE_NOHASHDIR=1
export PIP_NO_INDEX=1 PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
if [[ ${ILR_STRICT:-OFF} == ON ]]; then
  export CFLAGS="-Wall -Wextra -Wshadow -Werror -isystem $("$python" -c 'import pybind11; print(pybind11.get_include())')"
fi
for name in from_wheel from_git; do "$python" -m venv --system-site-packages --without-pip "$name"; done

from_wheel/bin/python -m pip wheel --no-build-isolation --no-deps --wheel-dir wheels repository/python
from_git/bin/python -m pip install --no-build-isolation "git+file://${work// /%20}/repository#subdirectory=python"
rm -rf repository
from_wheel/bin/python -m pip install wheels/ilr-*.whl
