#!/bin/sh
# Builds bin/kishon from the sources and the vendored crates, without the network.
set -eu
cd "$(dirname "$0")/source"

cargo build --release --frozen --bin kishon --target-dir target
mkdir -p ../bin
cp target/release/kishon ../bin/
