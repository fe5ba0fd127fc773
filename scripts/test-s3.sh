#!/usr/bin/env bash
# Runs the tests that need an S3 server, or those that the arguments name. It needs root on Debian, and installs what
# is missing: the workspace, Ceph and ClickHouse. A server that already runs on S3_TEST_PORT is used and left running.
set -euo pipefail
cd "$(dirname "$0")/.."

node scripts/setup.js
clickhouse=packages/lake/test/clickhouse
if ! (cd $clickhouse && node -e "require('chdb')" 2>/dev/null); then
  npm install --prefix $clickhouse --no-package-lock --ignore-scripts --no-audit --no-fund
fi
npx tsdown --no-dts

scripts/s3-server.sh status || trap 'scripts/s3-server.sh stop' EXIT
environment=$(scripts/s3-server.sh start)
# Clear the caller's AWS settings, so that the tests cannot reach a real account.
unset "${!AWS_@}"
eval "$environment"

(($# > 0)) || set -- packages/lake packages/cli/test/system/s3
npx vitest run -c vitest.system.config.js "$@"
