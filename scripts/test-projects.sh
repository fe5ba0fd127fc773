#!/usr/bin/env bash
# Installs the package into the kinds of project that docs/guides/install.md describes, and runs project-check/ in each.
# The arguments are versions of apache-arrow, ending with the newest. The default is the oldest and the newest.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
versions=("$@")
if [[ $# == 0 ]]; then versions=(18.0.0 21); fi
oldest=${versions[0]} newest=${versions[-1]}

cd "$root"
node scripts/setup.js
npm pack --silent --pack-destination "$work" >/dev/null
tarball=$(echo "$work"/arrow-journal-*.tgz)
npm install --silent --prefix "$work/tools" @arethetypeswrong/cli@0.18.5 publint@0.3.25 jest@30.5.2 esbuild@0.28.2 \
  @yarnpkg/cli-dist@4.18.1 bun@1.5.0 deno@2.9.6
PATH=$work/tools/node_modules/.bin:$PATH
export DENO_DIR=$work/deno DENO_NO_UPDATE_CHECK=1 DO_NOT_TRACK=1 YARN_ENABLE_TELEMETRY=0

new_project() {
  mkdir "$work/$1"
  cd "$work/$1"
  echo '{ "private": true }' >package.json
  cp "$root"/scripts/project-check/* .
}

# A program that ends early, with a promise that never settles, also exits with 0. So it must say that it passed.
passes() {
  [[ $("$@") == passed ]] || { echo "Failed in $PWD: $*" && return 1; }
  echo "${PWD##*/}: $*"
}

echo '--- The manifest and the types'
publint run --strict "$tarball"
attw --quiet "$tarball" || attw "$tarball"

for version in "${versions[@]}"; do
  echo "--- apache-arrow $version"
  new_project "arrow-$version"
  npm install --silent --ignore-scripts "$tarball" "apache-arrow@$version"
  [[ $(find node_modules -type d -name apache-arrow) == node_modules/apache-arrow ]]
  megabytes=$(du -sm --apparent-size node_modules | cut -f1)
  echo "The installation takes $megabytes MB."
  ((megabytes < 50))
  for program in by-import.mjs by-require.cjs mixed.mjs; do passes node $program; done
  cp typings.ts typings.mts
  tsc=("$root/node_modules/.bin/tsc" --noEmit --strict --target es2022 --types node)
  "${tsc[@]}" --module commonjs --moduleResolution node10 --ignoreDeprecations 6.0 typings.ts
  "${tsc[@]}" --module node16 typings.ts typings.mts
done

echo '--- What is stored'
(cd "$work/arrow-$newest" && node new-types.cjs ../new-types.arrow)
for version in "${versions[@]}"; do
  cd "$work/arrow-$version"
  passes node stored.cjs write stored ../new-types.arrow
  diff -r stored "../arrow-$oldest/stored"
done
for version in "${versions[@]}"; do
  cd "$work/arrow-$version"
  passes node stored.cjs read "../arrow-$([[ $version == "$newest" ]] && echo "$oldest" || echo "$newest")/stored"
done

echo '--- Jest, Bun and Deno'
cd "$work/arrow-$newest"
jest --cacheDirectory "$work/jest" by-jest.test.js
for program in by-import.mjs by-require.cjs mixed.mjs; do passes bun --no-install $program; done
passes deno run --allow-all deno.mjs stored

echo '--- The esbuild recipes of the docs'
mapfile -t recipes < <(sed -n 's/^npx esbuild app.js //p' "$root/docs/guides/install.md")
((${#recipes[@]} == 2))
for recipe in "${recipes[@]}"; do
  for variant in by-import.mjs:esm:mjs by-import.mjs:cjs:cjs by-require.cjs:cjs:cjs; do
    IFS=: read -r program format extension <<<"$variant"
    # Later flags replace the recipe's. The job stays outside, because its own use of `require` would need a banner.
    # shellcheck disable=SC2086
    esbuild $program $recipe --format=$format --outfile="bundle.$extension" --minify --external:./job.cjs --log-level=warning
    passes node "bundle.$extension"
  done
done

echo "--- Yarn's Plug'n'Play"
new_project yarn
touch yarn.lock
YARN_NPM_REGISTRY_SERVER=$(npm config get registry)
export YARN_NPM_REGISTRY_SERVER YARN_GLOBAL_FOLDER=$work/yarn-cache YARN_NODE_LINKER=pnp
yarn add "arrow-journal@file:$tarball" "apache-arrow@$newest" >install.log || { cat install.log && exit 1; }
for program in by-import.mjs by-require.cjs; do passes yarn node $program; done
passes node --require ./.pnp.cjs by-require.cjs
yarn arrow-journal read "../arrow-$newest/stored/built" -o built.parquet
yarn arrow-journal ingest from-parquet built.parquet
echo 'The package works in every kind of project.'
