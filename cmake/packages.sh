# Installs Debian and Ubuntu packages for `./run`, which sources this file.

# Packages that this system's apt does not have, so that it is not asked for them again.
unavailable=build/unavailable-packages

# apt-get, as root. It waits ten minutes for another apt, such as an unattended upgrade, to finish.
apt_get() {
  local sudo=() output tries
  ((EUID == 0)) || sudo=(sudo)
  for ((tries = 0; tries < 300; ++tries)); do
    output=$("${sudo[@]}" env LC_ALL=C DEBIAN_FRONTEND=noninteractive apt-get -qq "$@" 2>&1) && return 0
    [[ $output == *'Could not get lock'* ]] || break
    ((tries > 0)) || echo "Waiting for another program to finish with apt"
    sleep 2
  done
  echo "$output" >&2
  return 1
}

# alone COMMAND: waits for other checks that are installing, since they may run side by side.
alone() {
  mkdir -p build
  {
    flock 9
    "$@"
  } 9>build/packages.lock
}

# need PACKAGES: installs those that are missing, and names those that the system lacks. If none is
# missing, it does not wait for another check that is installing.
need() {
  if command -v apt-get >/dev/null && [[ -n $(missing_of "$@") ]]; then alone install_missing "$@"; fi
}

missing_of() {
  printf '%s\n' "$@" | grep -vxFf <(
    cat "$unavailable" 2>/dev/null || true
    dpkg-query -W -f '${Package} ${Status}\n' "$@" 2>/dev/null | sed -n 's/ .* ok installed$//p'
  ) || true
}

# Fetches apt's lists, unless that was done in the last hour.
update_lists() {
  [[ -z $(find build/lists-updated -mmin -60 2>/dev/null) ]] || return 0
  apt_get update
  touch build/lists-updated
}

install_missing() {
  local package offers missing available=()
  mapfile -t missing < <(missing_of "$@")
  ((${#missing[@]})) || return 0
  echo "Installing: ${missing[*]}"
  update_lists
  offers=$(apt-cache madison "${missing[@]}" | awk '{ print $1 }')
  for package in "${missing[@]}"; do
    if grep -qxF "$package" <<<"$offers"; then
      available+=("$package")
    else
      echo "This system has no $package, so what needs it is left out. To look again, delete $unavailable."
      echo "$package" >>"$unavailable"
    fi
  done
  ((${#available[@]} == 0)) || apt_get install -y --no-install-recommends "${available[@]}"
}
