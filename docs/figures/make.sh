#!/bin/bash
# Draws the figures of the manual again, in about six minutes on two cores.
#   docs/figures/make.sh [DIR]     DIR keeps the data, and a second run continues from it
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
PATH=$here/../../build/bin:$PATH
data=${1:-$here/../../build/figures}

beamlink reproduce --output "$data"
cp "$data"/*.svg "$here"

# measure OPTION VALUE [MORE OPTIONS...]
measure() {
    for scheme in pc fp plain; do
        for receiver in mmse ml; do
            beamlink run --scheme "$scheme" --receiver "$receiver" --mod qpsk --rate 1/2 --snr 14 \
                --min-frame-errors 400 "--$1" "${@:2}" --output "$data/$1-$2-$scheme-$receiver.json" \
                --resume >/dev/null
        done
    done
}
for delay in 0 0.0005 0.001 0.002 0.003 0.004 0.006; do
    measure csi-delay "$delay" --doppler 50
done
for bits in 1 2 3 4 6; do
    measure csi-bits "$bits"
done
beamlink plot "$data"/csi-delay-*.json --x csi-delay --title "Late feedback: the MMSE receiver, and ML" \
    --output "$here/feedback-delay.svg"
beamlink plot "$data"/csi-bits-*.json --x csi-bits --title "Coarse feedback: the MMSE receiver, and ML" \
    --output "$here/feedback-bits.svg"

for study in delay-spread pilots-and-feedback; do
    beamlink run "$here/../../deploy/scenarios/$study.ini" --output "$data/$study.json" --resume >/dev/null
done
beamlink plot "$data/delay-spread.json" --title "2x2, 16-QAM, rate 2/3, on TDL-A in 10 MHz" \
    --output "$here/delay-spread.svg"
beamlink plot "$data/pilots-and-feedback.json" --y throughput \
    --title "4x2, 16-QAM, rate 2/3, on TGn D in 20 MHz" --output "$here/pilots-and-feedback.svg"

# compare_codes NAME TITLE [OPTIONS...]
compare_codes() {
    beamlink run "$here/../../deploy/scenarios/modern-codes.ini" "${@:3}" --output "$data/$1.json" --resume >/dev/null
    beamlink run "${@:3}" --snr 0 --frame-bits 550 --frames 10000 --capture "$data/$1" --capture-frames 10000 >/dev/null
    /usr/bin/python3 "$here/outage.py" "$data/$1-h.npy" 5.3333 {11..24} >"$data/$1-outage.csv"
    beamlink plot "$data/$1.json" "$data/$1-outage.csv" --y fer --title "$2" --output "$here/$1.svg"
}
compare_codes codes-flat "2x2, 16-QAM, rate 2/3, flat fading"
compare_codes codes-ofdm "2x2, 16-QAM, rate 2/3, on TGn D in 20 MHz" --ofdm wifi20 --profile tgn-d --snr 11:1:21
