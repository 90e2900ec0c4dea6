# Sourced by the scripts of tools/. Everything here writes to standard error only.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

# Outside the checkout, so that all checkouts share it.
venv=${XDG_CACHE_HOME:-$HOME/.cache}/orthowave/venv

build_packages=(g++ cmake ninja-build ccache pkg-config libeigen3-dev libfftw3-dev libxc-dev libhdf5-dev
  libopenblas-openmp-dev liblapacke-dev libopenmpi-dev openmpi-bin libtomlplusplus-dev libcli11-dev
  libfmt-dev nlohmann-json3-dev libsymspg-dev gemmi-dev tao-pegtl-dev zlib1g-dev)

# install_packages DEBIAN_PACKAGE…
install_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "There is no apt-get, so these are taken to be installed: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get -qq update >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends "${missing[@]}" >/dev/null
}

# configure FOLDER [CMAKE_OPTION…]
configure() {
  local log options=(-G Ninja)
  [[ -e $root/$1/CMakeCache.txt ]] && options=()
  command -v ccache >/dev/null && options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
  log=$(cmake -S "$root" -B "$root/$1" "${options[@]}" "${@:2}" 2>&1) || { echo "$log" >&2 && return 1; }
}

# build FOLDER [TARGET…]
build() {
  [[ -e $root/$1/build.ninja || -e $root/$1/Makefile ]] || configure "$1"
  cmake --build "$root/$1" --parallel "$(nproc)" ${2:+--target} "${@:2}" >&2
}
