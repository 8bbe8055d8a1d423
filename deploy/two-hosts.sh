#!/bin/bash
# Makes two hosts, as network namespaces, joins them by a tunnel, and runs ping and iperf3 across it.
# It needs root, and removes all that it made. The options go to `beamlink tunnel`.
#   deploy/two-hosts.sh [--snr 20 --doppler 10 ...]
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
if [[ $(id -u) != 0 ]]; then
    echo "two-hosts.sh makes network namespaces, so run it as root: sudo $0" >&2
    exit 1
fi
PATH=${BEAMLINK_BUILD:-$here/../build}/bin:$PATH
command -v beamlink >/dev/null || { echo "Build Beamlink first, with deploy/quickstart.sh" >&2; exit 1; }
"$here/install-packages.sh" network
[[ $# -gt 0 ]] || set -- --snr 22 --doppler 10

hosts=("beamlink-a-$$" "beamlink-b-$$") devices=("bla$$" "blb$$") started=()
clean_up() {
    kill "${started[@]}" 2>/dev/null || true
    wait
    for host in "${hosts[@]}"; do ip netns delete "$host" 2>/dev/null || true; done
}
trap clean_up EXIT

beamlink tunnel "$@" --devices "${devices[0]},${devices[1]}" &
started+=($!)
until ip link show "${devices[1]}" &>/dev/null; do
    kill -0 "${started[0]}" 2>/dev/null || exit 1
    sleep 0.1
done
for i in 0 1; do
    ip netns add "${hosts[i]}"
    ip link set "${devices[i]}" netns "${hosts[i]}"
    ip -n "${hosts[i]}" address add "10.77.0.$((i + 1))/24" dev "${devices[i]}"
    ip -n "${hosts[i]}" link set "${devices[i]}" up
done

ip netns exec "${hosts[1]}" iperf3 --server --one-off >/dev/null &
started+=($!)
ip netns exec "${hosts[0]}" ping -c 3 -i 0.3 -W 1 10.77.0.2 ||
    echo "No ping came back. That can happen in a fade, and TCP may still get through."
ip netns exec "${hosts[0]}" timeout 60 iperf3 --client 10.77.0.2 --time 3 --interval 0 --connect-timeout 20000
