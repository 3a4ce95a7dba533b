# The checks behind `./run check`, which sources this file and provides its helpers.

need_clang() {
  need clang
  need "libclang-rt-$(clang -dumpversion | cut -d. -f1)-dev"
}

# The versions of a compiler that apt has, oldest first.
versions_of() { apt-cache pkgnames "$1-" | sed -n "s/^$1-\([0-9]*\)$/\1/p" | sort -n; }

# Sets `clang` to the newest Clang that apt has, and installs it with libc++.
need_newest_clang() {
  [[ -n $(apt-cache madison clang) ]] || alone update_lists
  local version
  version=$(versions_of clang | tail -1)
  need "clang-$version" "libc++-$version-dev" "libc++abi-$version-dev" "libclang-rt-$version-dev"
  clang=clang++-$version
}

check_lint() {
  need clang-format flake8 mypy python3-numpy libbenchmark-dev libeigen3-dev libboost-dev \
    libgmock-dev libcli11-dev "${readers[@]}" libmujoco-dev liborocos-kdl-dev python3-dev pybind11-dev
  git ls-files -co --exclude-standard '*.hpp' '*.cpp' | xargs clang-format --dry-run -Werror
  git ls-files -co --exclude-standard '*.py' '*.pyi' | xargs /usr/bin/python3 -m flake8
  MYPYPATH=python/src /usr/bin/python3 -m mypy benchmarks python/src/ilr python/setup.py
  check_tidy
}

check_headers() {
  need g++ clang libeigen3-dev libboost-dev
  need_newest_clang
  echo "Compiling each header with only what it includes"
  # As a submodule, a header sees nothing but its own includes, and is parsed once for all.
  # Boost's headers cannot be read by two submodules, so the queue's users are compiled apart.
  mkdir -p build/headers
  local flags=(-std=c++17 -Iinclude -isystem /usr/include/eigen3 -x c++)
  {
    grep -rhoP '#include <\K[a-z_]+(?=>)' include | sort -u | sed "s|^|/usr/include/c++/$(g++ -dumpversion)/|"
    find "$PWD/include" -name '*.hpp' ! -name online_learner.hpp ! -name ilr.hpp | sort
  } | awk 'BEGIN { print "module ilr {" } { print "module m" NR " { header \"" $0 "\" export * }" } END { print "}" }' \
    >build/headers/module.modulemap
  "$clang" "${flags[@]}" -w -fmodules -fno-implicit-module-maps -fmodule-name=ilr -Xclang -emit-module \
    -Xclang -fmodules-local-submodule-visibility -c build/headers/module.modulemap -o build/headers/ilr.pcm &
  local modules=$!

  echo "Checking that including a header compiles no kernel, distribution or fit"
  # The names that are defined here are macros of Windows or Qt, so no header may use one.
  g++ "${flags[@]}" -fkeep-inline-functions -DILR_SCALAR_KERNELS -include ilr/regression/online_learner.hpp -include ilr/ilr.hpp \
    -D{near,far,small,interface,hyper,IN,OUT,OPTIONAL,ERROR,slots,signals,emit,foreach,forever}=@ \
    -c /dev/null -o build/headers/unused.o
  nm -C --defined-only build/headers/unused.o >build/headers/unused.txt
  grep -q ilr::read_table build/headers/unused.txt
  if grep -m5 -E ' (auto ilr::detail::run_portable|ilr::Wishart<.*::|.*ChainMotion::write_|.*boost::math::lgamma)' build/headers/unused.txt; then
    echo "A function that is no template calls these. Mark it as Lazy (docs/internals/architecture.md)."
    exit 1
  fi

  echo "Compiling the manual's samples"
  # Those of the tutorial are whole files, which its test builds and runs.
  awk '/^```$/ && open { print "}"; open = 0 } open && !/^#include/; /^```cpp/ { print "void sample" NR "() {"; open = 1 }' \
    README.md $(ls docs/*.md | grep -v tutorial) |
    clang++ -std=c++17 -fsyntax-only -DILR_COMPILED -Iinclude -Iexamples -isystem /usr/include/eigen3 \
    -include tests/support/doc_names.hpp -x c++ -
  wait "$modules"
}

# The oldest Clang that the manual names takes the whole interface, and MinGW takes the headers after
# <windows.h>. The oldest GCC builds and runs that same file in package/check.sh.
check_compilers() {
  need clang-13 g++-mingw-w64-x86-64-posix libeigen3-dev libboost-dev
  local flags=(-std=c++17 -fsyntax-only -Wall -Wextra -Wpedantic -Wshadow -Werror -Iinclude -isystem /usr/include/eigen3)
  clang++-13 -Itests/release/copied_0_2 "${flags[@]}" tests/package/main.cpp
  # MinGW must see Boost, and none of Linux's headers beside it.
  mkdir -p build/mingw
  ln -sfn /usr/include/boost build/mingw/boost
  x86_64-w64-mingw32-g++-posix "${flags[@]}" -isystem build/mingw -DNOMINMAX -include windows.h tests/package/second.cpp
}

# as_one_file PATTERNS: a source that includes all those files.
as_one_file() {
  git ls-files -co --exclude-standard "$@" | awk -v root="$PWD" '{
    print "#define main main_" NR "\n#define LLVMFuzzerTestOneInput fuzz_" NR
    print "#include \"" root "/" $0 "\"\n#undef main\n#undef LLVMFuzzerTestOneInput" }'
}

# Instantiating Eigen takes much of clang-tidy's time, so all files are checked as one. From version
# 22 on it does not search other libraries' code, which makes it several times faster. It also gives
# the newest Clang's warnings about every program, with libc++.
check_tidy() {
  need_newest_clang
  local tidy=${clang/++/-tidy}
  need "$tidy"
  echo "Running $tidy"
  mkdir -p build/lint
  as_one_file '*.cpp' ':!tests/package/main.cpp' ':!tests/release/consumer_*' ':!tests/release/copied_*' >build/lint/all.cpp
  local flags=(-std=c++17 -stdlib=libc++ -Wall -Wextra -Wpedantic -Wshadow -I. -Iinclude -Iexamples -Itests -Ibenchmarks
    -isystem /usr/include/eigen3 -isystem "$(/usr/bin/python3 -c 'import sysconfig; print(sysconfig.get_path("include"))')"
    -DILR_WITH_{MATIO,URDF,XML,SQLITE,FASTCDR,ZSTD,LZ4,ZLIB,ZIP,YAML,BZIP2,JSON} -D{ILR_VERSION,ILR_BIN,ILR_TEST_DATA,ILR_RAW_LOGS,WAM_MJCF}='"."')
  "$tidy" --quiet --config-file=.clang-tidy build/lint/all.cpp -- "${flags[@]}"
  # The released copies of the examples have the names of today's.
  "$tidy" --quiet --config-file=.clang-tidy tests/package/main.cpp -- -Itests/release/copied_0_2 -DILR_COMPILED "${flags[@]}"
}

# The newest Clang, the other standard library and the other standard, under AddressSanitizer and UBSan.
check_sanitize() {
  need_newest_clang
  need googletest
  # libc++ is linked statically, since Debian may pair new headers with an older shared library.
  configure build/sanitize -DCMAKE_CXX_COMPILER="$clang" -DCMAKE_CXX_STANDARD=20 -DCMAKE_BUILD_TYPE=None \
    -DILR_BUILD_EXAMPLES=OFF -DILR_GOOGLETEST_SOURCE=/usr/src/googletest \
    -DCMAKE_CXX_FLAGS='-O1 -stdlib=libc++ -fsanitize=address,undefined -fno-sanitize-recover=all' \
    -DCMAKE_EXE_LINKER_FLAGS=-static-libstdc++ -DCMAKE_CXX_STANDARD_LIBRARIES=-lc++abi
  build build/sanitize test_library
  # Left out for their time, which is a minute or more each under the sanitizers.
  run_tests build/sanitize -E '^(RealLogs|Long|ManyInputs)[./]|MatchesLeastSquares'
}

check_threads() {
  need_clang
  configure build/threads -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None -DILR_BUILD_EXAMPLES=OFF \
    -DCMAKE_CXX_FLAGS='-O1 -fsanitize=thread'
  build build/threads test_threads
  # ThreadSanitizer needs a fixed memory layout on recent kernels.
  local launcher=(setarch -R)
  "${launcher[@]}" true 2>/dev/null || launcher=()
  "${launcher[@]}" build/threads/bin/test_threads
}

check_arm() {
  need g++-aarch64-linux-gnu qemu-user googletest
  configure build/arm -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DILR_BUILD_EXAMPLES=OFF \
    -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc \
    -DILR_GOOGLETEST_SOURCE=/usr/src/googletest \
    -DBoost_DIR="$(dirname /usr/lib/*/cmake/Boost-*/BoostConfig.cmake)" \
    -Dboost_headers_DIR="$(dirname /usr/lib/*/cmake/boost_headers-*/boost_headers-config.cmake)" \
    '-DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64;-L;/usr/aarch64-linux-gnu'
  build build/arm test_kernels
  qemu-aarch64 -L /usr/aarch64-linux-gnu build/arm/bin/test_kernels
}

# Pinocchio comes from conda-forge, so this is no part of .ci/run.
check_pinocchio() {
  command -v micromamba >/dev/null || { echo "This check needs micromamba." >&2 && exit 1; }
  [[ -x build/pinocchio/bin/python ]] || micromamba create -y -q -p "$PWD/build/pinocchio" -c conda-forge pinocchio
  configure build
  build build ilr_cli
  build/pinocchio/bin/python tests/pinocchio_check.py "$PWD/build/bin/ilr" \
    "$(realpath "${ILR_DATA_DIR:?set it to the folder of logs}")/panda"
}

# check_fuzz [SECONDS [TARGETS]]: as many at a time as there are cores.
check_fuzz() {
  need_clang
  need libeigen3-dev libboost-dev "${readers[@]}" "${log_writers[@]}"
  /usr/bin/python3 -B tests/programs/raw_logs/write.py build/fuzz/logs
  mkdir -p build/fuzz/{table,model,repair}
  cp -r build/fuzz/logs/seeds/* build/fuzz
  cp tests/data/*.csv build/fuzz/table
  cp tests/data/*.ilr build/fuzz/model
  local compile=(clang++ -std=c++17 -O2 -gline-tables-only -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
    -I. -Iinclude -Itests -isystem /usr/include/eigen3 -DILR_WITH_{FASTCDR,ZSTD,LZ4,ZLIB,BZIP2,JSON})
  "${compile[@]}" -c tests/fuzz/fuzzer.cpp -o build/fuzz/targets.o &
  as_one_file cli/{containers,raw}/\*.cpp cli/messages.cpp | "${compile[@]}" -c -x c++ - -o build/fuzz/readers.o
  wait $!
  "${compile[@]}" build/fuzz/{targets,readers}.o -lfastcdr -lzstd -llz4 -lz -lbz2 -o build/fuzz/fuzzer
  local targets=("${@:2}")
  ((${#targets[@]})) || targets=(table model recording npy mcap ros1 json repair)
  printf '%s\n' "${targets[@]}" | xargs -P "$(nproc)" -I{} env ILR_FUZZ_TARGET={} build/fuzz/fuzzer build/fuzz/{} \
    -max_total_time="${1:-600}" -timeout=20 -close_fd_mask=2 -artifact_prefix=build/fuzz/{}- -verbosity=0 -print_funcs=0 -print_final_stats=1
}
