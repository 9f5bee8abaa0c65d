name: Build

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-22.04, dist: "" }
          - { os: windows-latest, dist: "" }
          - { os: macos-latest, dist: --universal }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - name: Install Rust
        run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - name: Add both Mac targets
        if: runner.os == 'macOS'
        run: rustup target add x86_64-apple-darwin aarch64-apple-darwin
      - name: Install the headers of ALSA and JACK
        if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y libasound2-dev libjack-jackd2-dev
      - name: Test
        run: cargo test --locked --workspace
      - name: Pack
        run: cargo xtask dist ${{ matrix.dist }}
      - uses: actions/upload-artifact@v4
        with:
          name: cohear-${{ runner.os }}
          path: target/dist/*.tar.gz
          if-no-files-found: error
