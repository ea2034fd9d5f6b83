#!/usr/bin/env bash
# Builds both competition archives, unpacks them elsewhere, and uses them as the organisers do.
set -euo pipefail
cd "$(dirname "$0")/.."

# The packaging is under test, not the optimiser, which would take several times as long.
export CARGO_PROFILE_RELEASE_LTO=${CARGO_PROFILE_RELEASE_LTO:-off}
export CARGO_PROFILE_RELEASE_OPT_LEVEL=${CARGO_PROFILE_RELEASE_OPT_LEVEL:-0}
export CARGO_PROFILE_RELEASE_CODEGEN_UNITS=${CARGO_PROFILE_RELEASE_CODEGEN_UNITS:-16}

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
scripts/package.sh "$scratch"
cp benchmarks/{queens-8.cnf,golomb-7.xml} "$scratch"
cd "$scratch"

fail() {
    echo "$0: $1" >&2
    exit 1
}

# Runs the rest of the arguments into the file `log`, and wants the exit code $1 and the status $2.
expect() {
    local code=0
    "${@:3}" > log || code=$?
    if [[ $code != "$1" ]] || ! grep -qx "s $2" log; then
        fail "${*:3} ended with $code and printed: $(cat log)"
    fi
}

unpack() {
    mkdir "$2"
    tar --extract --file kishon-*-"$1".tar.gz --directory "$2" --strip-components 1
    grep -q AI-written "$2/NOTES.md" || fail "the notes in $2 do not say who wrote the solver"
}

sat="sat solver"
unpack sat "$sat"
# An empty home has no crates, so all must come from the archive.
CARGO_HOME="$scratch/empty" CARGO_NET_OFFLINE=true "$sat/build.sh"
expect 10 SATISFIABLE "$sat/run.sh" queens-8.cnf "a proof"
mv log answer
expect 0 VERIFIED "$sat/bin/kishon" check queens-8.cnf --solution answer
printf 'p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n' > ./-square.cnf
expect 20 UNSATISFIABLE "$sat/run.sh" -square.cnf "a proof"
tail -c 2 "a proof/proof.out" | cmp -s - <(printf 'a\0') || fail "the proof lacks the empty clause"

unpack xcsp3 xcsp3
headers=$(readelf --program-headers xcsp3/kishon)
[[ $headers != *INTERP* ]] || fail "the binary is not static"
xz --format=lzma golomb-7.xml
read -ra command < <(sed 's/DIR/xcsp3/; s/RANDOMSEED/4294967295/; s/MEMLIMIT/1000/
    s/BENCHNAME/golomb-7.xml.lzma/' xcsp3/command.txt)
expect 30 "OPTIMUM FOUND" env -i "${command[@]}"
mv log answer
expect 0 VERIFIED xcsp3/kishon check golomb-7.xml.lzma --solution answer
grep -qx "c the cost is 25" log || fail "the optimum is not 25: $(cat log)"
echo "both archives work"
