#!/usr/bin/env bash
# Tests the PyCSP3 client against the package from PyPI, which goes into target/.
#
#     scripts/test_pycsp3.sh target/debug/kishon
set -euo pipefail
binaries=$(dirname "$(realpath "$1")")
cd "$(dirname "$0")/.."

readonly root=$PWD venv=$PWD/target/pycsp3-venv
[[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet --disable-pip-version-check pycsp3==2.6.1
export PATH="$binaries:$PATH" PYTHONPATH="$root/examples" PYTHONDONTWRITEBYTECODE=1

# PyCSP3 leaves its instances and logs in the current folder.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
"$venv/bin/python" "$root/examples/pycsp3_client.py" | tee log
grep -q '^OPTIMUM 17 \[0, .*, 17\]$' log
"$venv/bin/python" "$root/tests/pycsp3/test_client.py"
echo "the PyCSP3 client works"
