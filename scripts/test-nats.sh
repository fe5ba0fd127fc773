#!/usr/bin/env bash
# Runs the tests of examples/nats-service against a broker of their own, on loopback. If nats-server is missing it
# installs Debian's, which needs root.
set -euo pipefail
cd "$(dirname "$0")/.."

PATH=$PATH:/usr/sbin
if ! hash nats-server 2>/dev/null; then
  apt-get -qq update
  DEBIAN_FRONTEND=noninteractive apt-get -qq install --yes --no-install-recommends nats-server
fi
node scripts/setup.js
npx tsdown

home=$(mktemp -d)
# With port -1, the server picks a free port and writes it to a file.
nats-server --addr 127.0.0.1 --port -1 --jetstream --store_dir "$home" --ports_file_dir "$home" --log "$home/log" &
server=$!
trap 'kill $server 2>/dev/null && wait $server || true; rm -rf "$home"' EXIT

deadline=$((SECONDS + 60))
until url=$(grep -ohs 'nats://127[0-9.:]*' "$home"/*.ports); do
  if ((SECONDS > deadline)) || ! kill -0 $server 2>/dev/null; then
    echo 'test-nats: the server did not come up' >&2
    cat "$home/log" >&2
    exit 1
  fi
  sleep 0.1
done

NATS_TEST_URL=$url npx vitest run -c vitest.system.config.js examples/test/system/nats "$@"
