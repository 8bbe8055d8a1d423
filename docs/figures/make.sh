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
feedback=(--mod qpsk --rate 1/2 --snr 14 --min-frame-errors 400 --sweep "scheme=pc,fp,plain" --sweep "receiver=mmse,ml")
study feedback-delay "Late feedback: the MMSE receiver, and ML" ber "${feedback[@]}" \
    --doppler 50 --sweep "csi-delay=0,0.5ms,1ms:1ms:4ms,6ms"
study feedback-bits "Coarse feedback: the MMSE receiver, and ML" ber "${feedback[@]}" --sweep "csi-bits=1:4,6"
study delay-spread "2x2 at 5.33 bit/s/Hz, on TDL-A in 10 MHz" ber "$scenarios/delay-spread.ini"
study pilots-and-feedback "4x2, 16-QAM, rate 2/3, on TGn D in 20 MHz" throughput "$scenarios/pilots-and-feedback.ini"

# compare_codes NAME TITLE [OPTIONS...]
compare_codes() {
    beamlink run "$scenarios/modern-codes.ini" "${@:3}" --output "$data/$1.json" --resume >/dev/null
    beamlink run "${@:3}" --snr 0 --frame-bits 550 --frames 10000 --capture "$data/$1" --capture-frames 10000 >/dev/null
    /usr/bin/python3 "$here/outage.py" "$data/$1-h.npy" 5.3333 {11..24} >"$data/$1-outage.csv"
    beamlink plot "$data/$1.json" "$data/$1-outage.csv" --y fer --title "$2" --output "$here/$1.svg"
}
compare_codes codes-flat "2x2 at 5.33 bit/s/Hz, flat fading"
compare_codes codes-ofdm "2x2 at 5.33 bit/s/Hz, on TGn D in 20 MHz" --ofdm wifi20 --profile tgn-d --snr 11:1:21
