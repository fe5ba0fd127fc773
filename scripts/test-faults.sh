#!/usr/bin/env bash
# Runs the tests of real faults: kills, full file systems, failed syncs and power cuts. It needs root on Linux, and on
# Debian installs the tools that are missing. Arguments go to vitest.
set -euo pipefail
cd "$(dirname "$0")/.."

if [[ $(uname) != Linux || $EUID -ne 0 ]]; then
  echo "SKIPPED: the tests of real faults mount file systems, so they need root on Linux." >&2
  exit 0
fi

PATH=$PATH:/usr/sbin:/sbin
if ! hash strace mkfs.ext4 mount unshare 2>/dev/null; then
  apt-get update
  DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends strace e2fsprogs mount util-linux
fi
node scripts/setup.js

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# A private mount namespace releases its mounts and their loop devices when it ends, even if the tests are killed.
TMPDIR=$scratch unshare --mount npx vitest run -c vitest.system.config.js packages/journal/test/system/faults "$@"
