#!/bin/bash
# Builds the manual as a site that can be searched, and fails on a broken link.
#   docs/tools/site.sh [DIR]     (default: build/site)
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
site=${1:-$root/build/site}

"$root/deploy/install-packages.sh" site
/usr/bin/python3 -B "$root/docs/tools/build_site.py" "$site"
echo "To read it at http://127.0.0.1:8000/, run: python3 -m http.server --bind 127.0.0.1 -d $site"
