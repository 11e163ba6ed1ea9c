# shellcheck shell=bash
# Sourced by the checks of the C library, from the repository's root. Builds it, and sets `target`
# to cargo's target directory and `work` to a directory that is removed on exit.

cargo build --release --locked -p psmc-ffi
# shellcheck disable=SC2034 # The sourcing script uses it.
target=$(cargo metadata --no-deps --format-version 1 |
    sed -n 's/.*"target_directory":"\([^"]*\)".*/\1/p')
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset LD_LIBRARY_PATH

fail() {
    echo "$0: $*" >&2
    exit 1
}
