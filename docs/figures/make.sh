#!/bin/bash
# Draws the figures of the manual again, in about six minutes on two cores.
#   docs/figures/make.sh [DIR]     DIR keeps the data, and a second run continues from it
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
PATH=$here/../../build/bin:$PATH
scenarios=$here/../../deploy/scenarios
data=${1:-$here/../../build/figures}

beamlink reproduce --output "$data"
cp "$data"/*.svg "$here"

beamlink run --mod qpsk --snr 3:3:15 --sweep scheme=pc,plain --output "$data/tutorial.json" >/dev/null
beamlink plot "$data/tutorial.json" --title "My first figure" --output "$here/tutorial.svg"

# study NAME TITLE Y [OPTIONS...]
study() {
    beamlink run "${@:4}" --output "$data/$1.json" --resume >/dev/null
    beamlink plot "$data/$1.json" --title "$2" --y "$3" --output "$here/$1.svg"
}
study feedback-delay "Late feedback: the MMSE receiver, and ML" ber "$scenarios/late-feedback.ini"
study feedback-bits "Coarse feedback: the MMSE receiver, and ML" ber "$scenarios/coarse-feedback.ini"
study delay-spread "2x2 at 5.33 bit/s/Hz, on TDL-A in 10 MHz" ber "$scenarios/delay-spread.ini"
study pilots-and-feedback "4x2, 16-QAM, rate 2/3, on TGn D in 20 MHz" throughput "$scenarios/pilots-and-feedback.ini"
study same-efficiency "2x2 at 5.33 bit/s/Hz, with LDPC on flat fading" fer "$scenarios/same-efficiency.ini" \
    --code nr-ldpc --snr 12:2:26 --limits
study harq "One layer of 16-QAM to two antennas, on TDLC300 at 100 Hz" share "$scenarios/harq.ini"
study adaptation "2x2 in a slot of 25 resource blocks, on TDLA30 at 10 Hz" throughput "$scenarios/adaptation.ini"
beamlink inspect --prbs 25 --profile cdl-c --delay-spread 300ns --tx-array 2x8x2 --plot "$here/cdl-c.svg" >/dev/null

export PYTHONPATH=$here/../../build/python MPLBACKEND=agg
(cd "$here" && ./diagrams.py)

# example NAME ITS_FIGURE OUR_FIGURE
example() {
    (cd "$data" && "$here/../../client/examples/$1.py" >/dev/null && cp "$2" "$here/$3")
}
example own_detector detectors.png own-detector.png
example own_scheme schemes.png own-scheme.png
[[ $(id -u) != 0 ]] || example tcp_walk walk.png tcp-walk.png
