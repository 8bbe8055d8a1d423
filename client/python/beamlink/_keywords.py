"""Declares `run` with each of its options, for editors and for `help`.

docs/tools/reference.py writes this file from the table of options. The function is in _run.py.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

from ._result import Result


def run(
    scenario: str | os.PathLike[str] | None = None,
    *,
    progress: Callable[[Result], object] | None = None,
    scheme: Any = None,
    antennas: Any = None,
    streams: Any = None,
    precoded: Any = None,
    precoder: Any = None,
    mod: Any = None,
    power: Any = None,
    code: Any = None,
    puncture: Any = None,
    rate: Any = None,
    efficiency: Any = None,
    iterations: Any = None,
    decoder: Any = None,
    frame_bits: Any = None,
    interleaver_seed: Any = None,
    receiver: Any = None,
    detector: Any = None,
    metric: Any = None,
    count_ops: Any = None,
    csi_error: Any = None,
    pilots: Any = None,
    estimator: Any = None,
    estimator_delays: Any = None,
    csi_delay: Any = None,
    csi_bits: Any = None,
    feedback_angles: Any = None,
    feedback_codebook: Any = None,
    feedback_group: Any = None,
    ofdm: Any = None,
    subcarriers: Any = None,
    used_subcarriers: Any = None,
    cyclic_prefix: Any = None,
    subcarrier_spacing: Any = None,
    prbs: Any = None,
    mcs: Any = None,
    mcs_table: Any = None,
    dmrs: Any = None,
    rnti: Any = None,
    transmissions: Any = None,
    harq_processes: Any = None,
    adapt: Any = None,
    adapt_bler: Any = None,
    taps: Any = None,
    tap_delays: Any = None,
    profile: Any = None,
    delay_spread: Any = None,
    channel: Any = None,
    k_factor: Any = None,
    tx_correlation: Any = None,
    rx_correlation: Any = None,
    correlation: Any = None,
    base_station: Any = None,
    doppler: Any = None,
    speed: Any = None,
    carrier: Any = None,
    fading: Any = None,
    sample_rate: Any = None,
    tx_array: Any = None,
    rx_array: Any = None,
    tx_spacing: Any = None,
    rx_spacing: Any = None,
    tx_element: Any = None,
    rx_element: Any = None,
    motion_direction: Any = None,
    snapshot_interval: Any = None,
    channel_file: Any = None,
    paths: Any = None,
    channel_order: Any = None,
    channel_axes: Any = None,
    channel_keep_subcarriers: Any = None,
    channel_normalize: Any = None,
    snr: Any = None,
    ebn0: Any = None,
    target_ber: Any = None,
    target_fer: Any = None,
    target_throughput: Any = None,
    limits: Any = None,
    name: Any = None,
    sweep: Any = None,
    sampling: Any = None,
    seed: Any = None,
    frames: Any = None,
    min_frame_errors: Any = None,
    precision: Any = None,
    max_frames: Any = None,
    max_seconds: Any = None,
    shard: Any = None,
    format: Any = None,
    output: Any = None,
    plot: Any = None,
    resume: Any = None,
    detach: Any = None,
    dry_run: Any = None,
    capture: Any = None,
    capture_frames: Any = None,
    threads: Any = None,
    connect: Any = None,
    key: Any = None,
) -> Result:
    """Measures what `beamlink run` would, and gets the same counts.

    The GIL is released meanwhile, so several runs may go on at once in threads. Warnings about the
    numbers are `BeamlinkWarning`s, and other messages go to the logger "beamlink".

    Parameters
    ----------
    scenario : path, optional
        A scenario file, whose keys the options override.
    progress : function, optional
        It is called about ten times a second, with a `Result` of the curve so far.
    **options
        The options of `beamlink run`, with `_` for `-`. A list may be any iterable, and None leaves
        an option at its default. `sweep` may be a dictionary of lists, in which None turns an
        option off. `channel` may be an array shaped (frames, Nr, Nt) or (frames, subcarriers, Nr,
        Nt), `precoder` a matrix, and `paths` the pair of arrays (a, tau).

    Returns
    -------
    Result
        One curve, or one for each section and swept value.

    Raises
    ------
    ValueError
        If an option is bad. `code=None` is refused as ambiguous; write `code="none"`.
    RuntimeError
        If the run fails. Like Ctrl-C, or any other exception that ends a run early, it has the
        counts so far as its attribute `result`.

    Examples
    --------
    >>> result = beamlink.run(mod="qpsk", snr=[6, 9, 12], sweep={"scheme": ["pc", "plain"]})
    >>> result.ber.shape
    (2, 3)
    >>> print(result.ber[0, -1] < result.ber[1, -1])
    True

    Schemes, antennas and constellations
    ------------------------------------
    scheme : NAME
        pc, the perfect code (the default); fp, full precoding; pp, partial precoding; pp-pc,
        partial with a perfect code; or plain, no precoding (the default for one stream). With no
        feedback: open-loop (a perfect code), multiplexing or alamouti
    antennas : NtxNr
        transmit and receive antennas, 1 to 64 each (default 2x2)
    streams : S
        streams, up to 8 (default: the smaller antenna count, or 8)
    precoded : LIST
        for pp and pp-pc: the precoded subchannels, such as 1,3
    precoder : NAME|FILE
        for fp and pp: vandermonde (the default), optimized, or a unitary matrix in a text, .npy,
        .npz or .mat file
    mod : NAME
        the constellation: bpsk, 4qam (qpsk), 16qam (the default), 64qam, 256qam, 1024qam, 4hex,
        8hex, 16hex or 64hex. 64qam+qpsk gives each stream its own, strongest first
    power : SHARE,...
        the streams' shares of the power, strongest first, such as 0.7,0.3; or waterfilling, for
        each fed-back channel (default: equal)

    Channel codes and frames
    ------------------------
    code : OCTAL,...
        a convolutional code's 2 to 4 generators, with K from 3 to 9 (default 133,171); or the LDPC
        codes nr-ldpc, wifi-648, wifi-1296 and wifi-1944; or none
    puncture : PATTERN
        a row for each generator, such as 11:10, or MATLAB's vector
    rate : K/N
        the code rate, as a fraction or a decimal (default 2/3, but generators other than 133,171
        and 5,7 are unpunctured). A convolutional code takes 1/2, 2/3, 3/4, 4/5, 5/6 or 7/8, nr-ldpc
        any from 30/1024 to 0.95, and Wi-Fi 1/2, 2/3, 3/4 or 5/6
    efficiency : BITS
        in place of rate: the rate at which the link carries so many bit/s/Hz. A sweep then leaves
        out the combinations that cannot
    iterations : N
        for LDPC: the most passes over a code block, 1 to 1000 (default 25, or 50 with sum-product
        or in a slot)
    decoder : NAME
        for LDPC: min-star (the default), which is layered and in integers, or the textbook sum-
        product
    frame_bits : N
        information bits in a frame, 1 to 4000000 (default 1024)
    interleaver_seed : N
        chooses the interleaver (default 1)

    Detectors, pilots and estimators
    --------------------------------
    receiver : NAME
        for streams that interfere, as with imperfect feedback: mmse (the default) equalises them,
        and ml detects them jointly
    detector : NAME
        auto (the default), sphere or exhaustive, which are all exact; zf; or for joint searches ep,
        expectation propagation
    metric : NAME
        the distance that the detector minimises: l2 (the default), or the cheaper l1
    count_ops : bool
        count the sphere decoder's real multiplications
    csi_error : DB
        variance of the receiver's error in each entry of H V, such as -20
    pilots : P
        the receiver estimates H V from P training symbols, a multiple of the streams
    estimator : NAME
        with pilots: ls (least squares; the default), wiener (the default for a slot), or known,
        which is told H V all the same
    estimator_delays : FIRST,LAST
        where wiener takes the paths to lie (default -250ns,2.75us in a slot, and otherwise -1/4 to
        1/2 of the cyclic prefix)

    Late and coarse feedback
    ------------------------
    csi_delay : SECONDS
        age of the feedback; goes with doppler
    csi_bits : N
        bits fed back for each real and imaginary part of H, 1 to 24
    feedback_angles : PSI,PHI
        V comes back as 802.11 angles of so many bits, such as 4,6
    feedback_codebook : NAME
        nr: V is the best entry of NR's codebook, for Nt = 2 or 4
    feedback_group : G
        G neighbouring subcarriers share the V of their middle one (default 24 in a slot)

    OFDM symbols
    ------------
    ofdm : NAME
        turns OFDM on, with the symbols of wifi20, wifi40, wifi80, wifi160, nr5, nr10, nr20, nr40 or
        nr100
    subcarriers : N
        turns OFDM on, with an FFT of this size: a power of two from 8 to 4096
    used_subcarriers : U
        an even number around the centre, which is left out (default: all)
    cyclic_prefix : SAMPLES
        0 to N (default N / 4)
    subcarrier_spacing : HZ
        the sample rate is N times this (default 312.5kHz). A slot has 15kHz, 30kHz (the default),
        60kHz or 120kHz

    The 5G slot
    -----------
    prbs : N
        turns on the slot of 5G NR's shared channel, with 1 to 275 resource blocks. The standard
        then decides the constellation, the code and the frame
    mcs : N
        a slot's modulation and coding scheme, from 0 (default 16)
    mcs_table : N
        1 up to 64-QAM (the default), 2 up to 256-QAM, or 3 for low rates
    dmrs : N
        a slot's DM-RS symbols, 1 to 4 (default 2)
    rnti : N
        chooses a slot's scrambling, 0 to 65535 (default 1)

    HARQ and link adaptation
    ------------------------
    transmissions : N
        HARQ: the most attempts at each frame's bits, which are combined, 1 to 16
    harq_processes : N
        the HARQ processes, which take the frames in turn, 1 to 32 (default 4)
    adapt : [mcs]
        the feedback chooses each new frame's streams and MCS, from NR's table with prbs, or else
        from Wi-Fi's. streams is then the most. With mcs, it holds the streams fixed
    adapt_bler : P
        the share of first attempts that adaptation lets fail (default 0.1)

    Fading, multipath and correlation
    ---------------------------------
    taps : DB,...
        for OFDM: the powers of paths one sample apart, such as 0,-3,-6
    tap_delays : SECONDS,...
        places the paths of taps freely, such as 0,30ns,110ns
    profile : NAME
        for OFDM: a standard's paths. tdl-a to tdl-e, cdl-a to cdl-e, tdla30, tdlb100, tdlc300, epa,
        eva, etu, tgn-b, tgn-d or tgn-e
    delay_spread : SECONDS
        for tdl-a to tdl-e and cdl-a to cdl-e: the RMS delay spread, such as 100ns
    channel : NAME
        rayleigh (the default), rician, or awgn for H = I
    k_factor : DB
        for rician: the line of sight's power over the scattered power
    tx_correlation : RHO
        correlation of neighbouring transmit antennas, 0 to 1
    rx_correlation : RHO
        correlation of neighbouring receive antennas, 0 to 1
    correlation : NAME
        3GPP's antenna correlation on both sides: low, medium, medium-a or high
    base_station : SIDE
        the side that is the base station for correlation: rx (the default) or tx

    Fading that moves in time
    -------------------------
    doppler : HZ
        the fading's largest Doppler shift
    speed : SPEED
        in place of doppler: the receiver's speed, such as 30km/h or 8.3m/s
    carrier : HZ
        the carrier's frequency for speed, such as 3.5GHz
    fading : NAME
        block: the channel stands still for a frame. moving: it runs on from symbol to symbol, which
        is the default where doppler meets prbs, transmissions or adapt
    sample_rate : HZ
        symbols a second on a flat link, in a tunnel or with moving fading (default 1MHz); OFDM has
        its own

    Antenna arrays
    --------------
    tx_array : ROWSxCOLUMNS
        for a CDL: the transmitter's array, which sets its antennas. 2x4x2 has cross-polarised pairs
        (default: one row)
    rx_array : ROWSxCOLUMNS
        for a CDL: the receiver's array, as for tx_array
    tx_spacing : ACROSS[,UP]
        for a CDL: the wavelengths between the transmitter's columns, and between its rows (default
        0.5)
    rx_spacing : ACROSS[,UP]
        for a CDL: the receiver's spacing, as for tx_spacing
    tx_element : NAME
        for a CDL: the transmitter's element is isotropic (the default), or sector for that of TR
        38.901
    rx_element : NAME
        for a CDL: the receiver's element, as for tx_element
    motion_direction : AZIMUTH[,ZENITH]
        for a CDL: where the receiver is heading, in degrees (default 0,90, which is straight away
        from the transmitter)

    Channels and paths from a file
    ------------------------------
    snapshot_interval : SECONDS
        the time between the snapshots of paths, which makes them a channel that moves
    channel_file : FILE
        replay the matrices in a .npy, .npz or .mat file, shaped frames x Nr x Nt, or frames x
        subcarriers x Nr x Nt. FILE:NAME chooses one of several arrays
    paths : FILE
        replay the paths in a .npz or .mat file: the gains a, shaped snapshots x Nr x Nt x paths or
        as Sionna saves them, and their delays tau
    channel_order : NAME
        the file's axes: frames-first, or frames-last for Nr x Nt x frames, which is the default for
        .mat
    channel_axes : NAME,...
        what each of the file's axes is, such as frames,rx,tx,subcarriers. The names are those four,
        snapshots and paths, parts for the real and imaginary parts, and 1 for an axis of length 1
    channel_keep_subcarriers : LIST
        the file's subcarriers that carry data, counting from 0 and from the lowest frequency up,
        such as 38:63,1:26 (default: all)
    channel_normalize : bool
        scale the file's matrices by one factor, to a mean gain of 0 dB

    SNRs, targets and sweeps
    ------------------------
    snr : DB
        the signal-to-noise ratios, as 12, 0,3,7.5, first:last, or first:step:last (default: a range
        that shows the curve)
    ebn0 : DB
        in place of snr: the values of Eb/N0
    target_ber : P
        in place of snr: find the SNR at which the BER is P, such as 1e-5. The options that stop a
        point then apply to the whole search, with precision 0.1 by default
    target_fer : P
        as target_ber, for the frame error rate, such as 0.01 or 10%
    target_throughput : SHARE
        as target_ber, for a share of the most throughput, such as 0.7. precision is then in that
        share, and 0.01 by default
    limits : bool
        add the channel's outage probability and ergodic capacity, with equal powers and with water-
        filling
    name : TEXT
        the curve's name in tables and plots
    sweep : NAME=VALUES
        a curve for each value of an option, such as mod=qpsk,16qam or csi-delay=0:1ms:5ms. Given
        again, a curve for each combination. Values with commas take ; between them

    Which frames are sent, and when a point stops
    ---------------------------------------------
    sampling : NAME
        direct (the default), or importance for very low error rates
    seed : N
        chooses the bits, the fading and the noise (default 1)
    frames : N
        send exactly this many frames at each SNR (default: until 100 have failed)
    min_frame_errors : N
        stop a point at this many failed frames (default 100, unless precision is given or the
        sampling is importance)
    precision : P
        stop a point when its 95% interval is within this fraction, such as 0.1. With HARQ it is in
        the share of the throughput, and 0.01 by default. With adapt it is a fraction of the
        throughput, and 0.05 by default
    max_frames : N
        stop a point at this many frames (default: 1e9 bits' worth; 1e10 with min_frame_errors or
        precision; no limit with max_seconds)
    max_seconds : SECONDS
        stop a point after this long
    shard : I/N
        do part I of N, counting from 0; `beamlink merge` joins the parts

    Output
    ------
    format : NAME
        table (the default), csv or json, on standard output
    output : FILE
        the result file, as JSON; or as CSV, or for MATLAB, if it ends in .csv or .mat
    plot : FILE.svg
        save a plot of the BER
    resume : bool
        continue or deepen the result in output, if that file exists
    detach : bool
        start the run on the daemons, print its id, and return
    dry_run : bool
        check the options and the file to resume, and measure and write nothing
    capture : PREFIX
        record the first frames' antenna samples as PREFIX-tx0.sigmf-data, PREFIX-rx0.sigmf-data and
        so on, and their H as PREFIX-h.npy
    capture_frames : N
        how many frames (default 16; at most 10000, and 1 GiB)
    threads : N
        threads of an embedded run (default: all cores)

    Reaching the channel daemon
    ---------------------------
    connect : HOST[:PORT]
        the channel daemon, if not that of BEAMLINK_CONNECT; the port is 7700 by default
    key : FILE
        our key from `beamlink keygen`, if not that of BEAMLINK_KEY
    """
    raise NotImplementedError("this only declares beamlink.run")
