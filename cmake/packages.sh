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

# need PACKAGES: installs those that are missing, and names those that the system lacks.
need() {
  command -v apt-get >/dev/null || return 0
  local package missing=() available=()
  for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
      grep -qsxF "$package" "$unavailable" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing: ${missing[*]}"
  apt_get update
  for package in "${missing[@]}"; do
    if [[ -n $(apt-cache madison "$package") ]]; then
      available+=("$package")
    else
      echo "This system has no $package, so what needs it is left out. To look again, delete $unavailable."
      mkdir -p "$(dirname "$unavailable")"
      echo "$package" >>"$unavailable"
    fi
  done
  ((${#available[@]} == 0)) || apt_get install -y --no-install-recommends "${available[@]}"
}
