#!/usr/bin/env bash
# Builds the archives for the SAT and XCSP3 competitions from the working tree.
# Usage: scripts/package.sh [FOLDER]; the default folder is target/packages.
set -euo pipefail

if (($# > 1)) || [[ ${1-} == -* ]]; then
    echo "usage: $0 [FOLDER]" >&2
    exit 1
fi
root=$(realpath "$(dirname "$0")/..")
out=$(realpath -m "${1:-$root/target/packages}")
cd "$root"

version=$(cargo pkgid | sed 's/.*[#@]//')
host=$(rustc --print host-tuple)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

# Fills the folder $2 for the competition $1.
add_notes() {
    cp -R "packaging/$1" "$2"
    cat packaging/about.md >> "$2/NOTES.md"
    cp LICENSE "$2"
    cargo tree --locked --edges normal --prefix none --no-dedupe --format '{p}: {l}' |
        tail -n +2 | sort -u > "$2/CRATES.txt"
}

add_for_sat() {
    mkdir -p "$1/source/.cargo"
    cp -R Cargo.toml Cargo.lock CITATION.cff LICENSE README.md benchmarks docs examples src tests \
        "$1/source"
    # It prints the configuration that points cargo to the vendored crates.
    (cd "$1/source" && cargo vendor --locked > "$stage/config.toml" 2> "$stage/log") ||
        { cat "$stage/log" >&2 && false; }
    mv "$stage/config.toml" "$1/source/.cargo"
}

add_for_xcsp3() {
    # Naming the target keeps the flag from procedural macros, which cannot be static.
    RUSTFLAGS="-C target-feature=+crt-static -C strip=symbols" \
        cargo build --release --locked --bin kishon --target "$host" --target-dir target/static
    cp "target/static/$host/release/kishon" "$1"
}

mkdir -p "$out"
for competition in sat xcsp3; do
    name=kishon-$version-$competition
    add_notes "$competition" "$stage/$name"
    "add_for_$competition" "$stage/$name"
    tar --create --gzip --sort=name --owner=0 --group=0 --numeric-owner \
        --directory "$stage" "$name" > "$stage/$name.tar.gz"
    mv "$stage/$name.tar.gz" "$out"
    echo "$out/$name.tar.gz"
done
