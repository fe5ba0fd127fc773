name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    # .ci/run installs Debian packages as root. The fault tests mount file systems on loop devices, so the container
    # needs privileges and the host's /dev, where new loop devices appear.
    container:
      image: node:20-bookworm
      options: --privileged --init
      volumes:
        - /dev:/dev
    steps:
      - uses: actions/checkout@v4
        with:
          # scripts/test-package.sh clones this checkout.
          fetch-depth: 0
          persist-credentials: false
      - name: Let git use a checkout that the runner's user owns
        run: git config --system --add safe.directory '*'
      - run: bash .ci/fetch-arrow-gold
      - run: bash .ci/run

  test:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    env:
      ARROW_GOLD_REQUIRED: "1"
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: bash .ci/fetch-arrow-gold
      - run: npm test
