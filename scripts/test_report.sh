#!/usr/bin/env bash
# Tests the report.html of a batch in Debian's Chromium, which it installs if need be.
#
#     scripts/test_report.sh target/debug/kishon [SCREENSHOT.png]
set -euo pipefail

scripts=$(dirname "$0")
"$scripts/apt_install.sh" chromium chromium-driver python3-selenium
# Only Debian's own Python sees Debian's Selenium.
/usr/bin/python3 "$scripts/../tests/report/test_page.py" "$@"
echo "the report works"
