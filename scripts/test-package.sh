#!/usr/bin/env bash
# Installs the package as a user would, outside the checkout: from a tarball and from a git URL (of the last commit).
# Then runs package-check/main-job.js against each installation, on this Node and on Node 24.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cd "$root"
node scripts/setup.js
npm pack --silent --pack-destination "$work" >/dev/null
npm install --silent --prefix "$work/node24" node@24
node24=$work/node24/node_modules/node/bin
[[ $("$node24/node" --version) == v24.* ]]

check() {
  local name=$1 specifier=$2
  mkdir "$work/$name"
  cd "$work/$name"
  echo '{ "private": true, "type": "module" }' >package.json
  npm install --silent "$specifier" apache-arrow@21
  cp "$root"/scripts/package-check/* .
  for path in "$PATH" "$node24:$PATH"; do
    PATH=$path node main-job.js "$root/examples/node_modules/vega-datasets/data/flights-200k.arrow"
  done
  "$root/node_modules/.bin/tsc" --noEmit --strict --module nodenext --target esnext --types node typings.ts
  echo "The package works from a $name."
}

check tarball "$work"/arrow-journal-*.tgz
check git-url "git+file://$root"
