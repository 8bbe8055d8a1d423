/* Every option of a run. The flags, the help, the scenario keys, the JSON and the settings on the
 * wire all come from here. Help that is NULL hides an option that only programs write. */
#include "options/table.h"

#include "fec/mcs.h"
#include "ofdm/slot.h"
#include "options/syntax.h"
#include "options/values.h"

#include <string.h>

static const char *const receiver_names[] = {"mmse", "ml", NULL};
static const char *const codebook_names[] = {"none", "nr", NULL};
static const char *const level_names[] = {"none", "low", "medium", "medium-a", "high", NULL};
static const char *const side_names[] = {"rx", "tx", NULL};
static const char *const chain_names[] = {"beamlink", "own", NULL};
static const char *const metric_names[] = {"l2", "l1", NULL};
static const char *const sampling_names[] = {"direct", "importance", NULL};

#define FLAG(subject, word, placeholder, text)                                                     \
    .flag = {.name = (word), .value = (placeholder), .help = (text), .topic = BL_TOPIC_##subject}
#define FIELD(field) .offset = offsetof(bl_config, field), .size = sizeof(((bl_config *)0)->field)
#define CHOICE(field, names) .kind = BL_CHOICE, FIELD(field), .choices = names
#define WHOLE(field, low, high) .kind = BL_WHOLE, FIELD(field), .least = (low), .most = (high)
#define REAL(field, low, high, symbol)                                                             \
    .kind = BL_REAL, FIELD(field), .least = (low), .most = (high), .unit = symbol
#define SWITCH(field) .kind = BL_SWITCH, FIELD(field)
#define TEXT(field) .kind = BL_TEXT, FIELD(field)
#define SPECIAL(name) .kind = BL_SPECIAL, .read = bl_read_##name, .write = bl_write_##name

static const char LDPC_CODES[] = "nr-ldpc wifi-648 wifi-1296 wifi-1944";
static const char BEAMFORMED[] = "pc fp pp pp-pc plain";
static const char CDLS[] = "cdl-a cdl-b cdl-c cdl-d cdl-e";
static const char OFF[] = "none off";
static const double MOST_FRAMES = 1e12, MOST_SEED = 0x1p63;

/* clang-format off */
static const bl_option link_options[] = {
    {FLAG(LINK, "scheme", "NAME",
      "pc, the perfect code (the default); fp, full precoding; pp, partial precoding; pp-pc, "
      "partial with a perfect code; or plain, no precoding (the default for one stream). With "
      "no feedback: open-loop (a perfect code), multiplexing or alamouti"),
     .fallback = "pc", CHOICE(link.format.grouping.scheme, bl_scheme_names)},
    {FLAG(LINK, "antennas", "NtxNr", "transmit and receive antennas, 1 to 64 each (default 2x2)"),
     .is_of_channel = true, .fallback = "2x2", SPECIAL(antennas)},
    {FLAG(LINK, "streams", "S", "streams, up to 8 (default: the smaller antenna count, or 8)"),
     WHOLE(link.format.grouping.streams, 1, BL_MAX_STREAMS)},
    {FLAG(LINK, "precoded", "LIST", "for pp and pp-pc: the precoded subchannels, such as 1,3"),
     SPECIAL(precoded), .needs = {.option = "scheme", .values = "pp pp-pc"}},
    {FLAG(LINK, "precoder", "NAME|FILE",
      "for fp and pp: vandermonde (the default), optimized, or a unitary matrix in a text, "
      ".npy, .npz or .mat file"),
     .fallback = "vandermonde", SPECIAL(precoder), .is_too_long = true,
     .needs = {.option = "scheme", .values = "fp pp", .unless = "vandermonde"}},
    {FLAG(LINK, "mod", "NAME",
      "the constellation: bpsk, 4qam (qpsk), 16qam (the default), 64qam, 256qam, 1024qam, 4hex, "
      "8hex, 16hex or 64hex. 64qam+qpsk gives each stream its own, strongest first"),
     .fallback = "16qam", SPECIAL(modulation)},
    {FLAG(LINK, "power", "SHARE,...",
      "the streams' shares of the power, strongest first, such as 0.7,0.3; or waterfilling, for "
      "each fed-back channel (default: equal)"),
     SPECIAL(power), .off = "none off equal", .needs = {.option = "scheme", .values = BEAMFORMED}},
    {FLAG(CODE, "code", "OCTAL,...",
      "a convolutional code's 2 to 4 generators, with K from 3 to 9 (default 133,171); or the "
      "LDPC codes nr-ldpc, wifi-648, wifi-1296 and wifi-1944; or none"),
     .fallback = "133,171", SPECIAL(code), .decides = true},
    {FLAG(CODE, "puncture", "PATTERN",
      "a row for each generator, such as 11:10, or MATLAB's vector"),
     SPECIAL(puncture), .needs = {.option = "code"}},
    {FLAG(CODE, "rate", "K/N",
      "the code rate, as a fraction or a decimal (default 2/3, but generators other than "
      "133,171 and 5,7 are unpunctured). A convolutional code takes 1/2, 2/3, 3/4, 4/5, 5/6 or "
      "7/8, nr-ldpc any from 30/1024 to 0.95, and Wi-Fi 1/2, 2/3, 3/4 or 5/6"),
     SPECIAL(rate), .needs = {.option = "code"}, .overrides = "puncture"},
    {FLAG(CODE, "efficiency", "BITS",
      "in place of --rate: the rate at which the link carries so many bit/s/Hz. A sweep then "
      "leaves out the combinations that cannot"),
     REAL(efficiency, 0.01, 100, "bit/s/Hz"), .off = OFF, .excludes = "rate puncture"},
    {FLAG(CODE, "iterations", "N",
      "for LDPC: the most passes over a code block, 1 to 1000 (default 25, or 50 with "
      "sum-product or in a slot)"),
     WHOLE(link.format.code.ldpc.iterations, 1, 1000),
     .needs = {.option = "code", .values = LDPC_CODES}},
    {FLAG(CODE, "decoder", "NAME",
      "for LDPC: min-star (the default), which is layered and in integers, or the textbook "
      "sum-product"),
     CHOICE(link.format.code.ldpc.algorithm, bl_ldpc_algorithm_names), .write = bl_write_decoder,
     .needs = {.option = "code", .values = LDPC_CODES}},
    {FLAG(CODE, "frame-bits", "N", "information bits in a frame, 1 to 4000000 (default 1024)"),
     .fallback = "1024", WHOLE(link.format.frame_bits, 1, BL_MAX_FRAME_BITS), .write = bl_write_frame_bits},
    {FLAG(CODE, "interleaver-seed", "N", "chooses the interleaver (default 1)"),
     .fallback = "1", WHOLE(link.format.interleaver_seed, 0, MOST_SEED)},
    {FLAG(RECEIVER, "receiver", "NAME",
      "for streams that interfere, as with imperfect feedback: mmse (the default) equalises "
      "them, and ml detects them jointly"),
     CHOICE(link.receiver, receiver_names),
     .needs = {.option = "scheme", .values = "pc fp pp pp-pc plain multiplexing", .unless = "ml"}},
    {FLAG(RECEIVER, "detector", "NAME",
      "auto (the default), sphere or exhaustive, which are all exact; zf; or for joint searches "
      "ep, expectation propagation"),
     .fallback = "auto", CHOICE(link.detection.method, bl_method_names)},
    {FLAG(RECEIVER, "metric", "NAME",
      "the distance that the detector minimises: l2 (the default), or the cheaper l1"),
     .fallback = "l2", CHOICE(link.detection.metric, metric_names)},
    {FLAG(RECEIVER, "count-ops", NULL, "count the sphere decoder's real multiplications"),
     .fallback = "false", SWITCH(link.detection.counting)},
    {FLAG(SLOT, "prbs", "N",
      "turns on the slot of 5G NR's shared channel, with 1 to 275 resource blocks. The standard "
      "then decides the constellation, the code and the frame"),
     WHOLE(link.format.slot.resource_blocks, 1, BL_MAX_RESOURCE_BLOCKS), .off = OFF,
     .excludes = "ofdm pilots efficiency puncture"},
    {FLAG(SLOT, "mcs", "N", "a slot's modulation and coding scheme, from 0 (default 16)"),
     WHOLE(link.format.slot.mcs, 0, BL_MOST_MCS - 1), .write = bl_write_mcs, .needs = {.option = "prbs"}},
    {FLAG(SLOT, "mcs-table", "N",
      "1 up to 64-QAM (the default), 2 up to 256-QAM, or 3 for low rates"),
     WHOLE(link.format.slot.mcs_table, 1, BL_MCS_TABLES), .needs = {.option = "prbs"}},
    {FLAG(SLOT, "dmrs", "N", "a slot's DM-RS symbols, 1 to 4 (default 2)"),
     WHOLE(link.format.slot.dmrs_symbols, 1, BL_MAX_DMRS), .needs = {.option = "prbs"}},
    {FLAG(SLOT, "rnti", "N", "chooses a slot's scrambling, 0 to 65535 (default 1)"),
     WHOLE(link.format.slot.rnti, 0, 65535), .write = bl_write_rnti, .needs = {.option = "prbs"}},
    {FLAG(HARQ, "transmissions", "N",
      "HARQ: the most attempts at each frame's bits, which are combined, 1 to 16"),
     WHOLE(link.harq.transmissions, 1, BL_MAX_TRANSMISSIONS), .off = OFF},
    {FLAG(HARQ, "harq-processes", "N",
      "the HARQ processes, which take the frames in turn, 1 to 32 (default 4)"),
     WHOLE(link.harq.processes, 1, BL_MAX_PROCESSES), .needs = {.option = "transmissions"}},
    {FLAG(HARQ, "adapt", "[mcs]",
      "the feedback chooses each new frame's streams and MCS, from NR's table with --prbs, or "
      "else from Wi-Fi's. --streams is then the most. With mcs, it holds the streams fixed"),
     SPECIAL(adaptation), .off = "none off false no 0",
     .excludes = "mcs mod rate puncture efficiency ebn0 target-ber target-fer target-throughput"},
    {FLAG(HARQ, "adapt-bler", "P",
      "the share of first attempts that adaptation lets fail (default 0.1)"),
     REAL(link.adaptation.bler, 0.001, 0.9, ""), .needs = {.option = "adapt"}},
    {FLAG(OFDM, "ofdm", "NAME",
      "turns OFDM on, with the symbols of wifi20, wifi40, wifi80, wifi160, nr5, nr10, nr20, "
      "nr40 or nr100"),
     .kind = BL_SPECIAL, .read = bl_read_ofdm, .off = OFF},
    {FLAG(OFDM, "subcarriers", "N",
      "turns OFDM on, with an FFT of this size: a power of two from 8 to 4096"),
     WHOLE(link.ofdm.size, BL_LEAST_SUBCARRIERS, BL_MAX_SUBCARRIERS), .off = OFF},
    {FLAG(OFDM, "used-subcarriers", "U",
      "an even number around the centre, which is left out (default: all)"),
     WHOLE(link.ofdm.used, 2, BL_MAX_SUBCARRIERS)},
    {FLAG(OFDM, "cyclic-prefix", "SAMPLES", "0 to N (default N / 4)"),
     WHOLE(link.ofdm.prefix, 0, BL_MAX_SUBCARRIERS), .write = bl_write_prefix},
    {FLAG(OFDM, "subcarrier-spacing", "HZ",
      "the sample rate is N times this (default 312.5kHz). A slot has 15kHz, 30kHz (the "
      "default), 60kHz or 120kHz"),
     REAL(link.ofdm.spacing, 1e-3, 1e10, "Hz")},
    {FLAG(CHANNEL, "taps", "DB,...",
      "for OFDM: the powers of paths one sample apart, such as 0,-3,-6"),
     .is_of_channel = true, SPECIAL(taps), .off = OFF},
    {FLAG(CHANNEL, "tap-delays", "SECONDS,...",
      "places the paths of --taps freely, such as 0,30ns,110ns"),
     .is_of_channel = true, SPECIAL(tap_delays), .off = OFF, .needs = {.option = "taps"}},
    {FLAG(CHANNEL, "profile", "NAME",
      "for OFDM: a standard's paths. tdl-a to tdl-e, cdl-a to cdl-e, tdla30, tdlb100, tdlc300, "
      "epa, eva, etu, tgn-b, tgn-d or tgn-e"),
     .is_of_channel = true, CHOICE(link.channel.multipath.profile, bl_profile_names),
     .excludes = "taps"},
    {FLAG(CHANNEL, "delay-spread", "SECONDS",
      "for tdl-a to tdl-e and cdl-a to cdl-e: the RMS delay spread, such as 100ns"),
     .is_of_channel = true, REAL(link.channel.multipath.delay_spread, 0, 1e6, "s"),
     .needs = {.option = "profile", .values = "tdl-a tdl-b tdl-c tdl-d tdl-e cdl-a cdl-b cdl-c cdl-d cdl-e"}},
    {FLAG(ARRAYS, "tx-array", "ROWSxCOLUMNS",
      "for a CDL: the transmitter's array, which sets its antennas. 2x4x2 has cross-polarised "
      "pairs (default: one row)"),
     .is_of_channel = true, SPECIAL(tx_array), .needs = {.option = "profile", .values = CDLS}},
    {FLAG(ARRAYS, "rx-array", "ROWSxCOLUMNS", "for a CDL: the receiver's array, as for --tx-array"),
     .is_of_channel = true, SPECIAL(rx_array), .needs = {.option = "profile", .values = CDLS}},
    {FLAG(ARRAYS, "tx-spacing", "ACROSS[,UP]",
      "for a CDL: the wavelengths between the transmitter's columns, and between its rows "
      "(default 0.5)"),
     .is_of_channel = true, SPECIAL(tx_spacing), .needs = {.option = "profile", .values = CDLS}},
    {FLAG(ARRAYS, "rx-spacing", "ACROSS[,UP]",
      "for a CDL: the receiver's spacing, as for --tx-spacing"),
     .is_of_channel = true, SPECIAL(rx_spacing), .needs = {.option = "profile", .values = CDLS}},
    {FLAG(ARRAYS, "tx-element", "NAME",
      "for a CDL: the transmitter's element is isotropic (the default), or sector for that of "
      "TR 38.901"),
     .is_of_channel = true, SPECIAL(tx_element), .needs = {.option = "profile", .values = CDLS}},
    {FLAG(ARRAYS, "rx-element", "NAME", "for a CDL: the receiver's element, as for --tx-element"),
     .is_of_channel = true, SPECIAL(rx_element), .needs = {.option = "profile", .values = CDLS}},
    {FLAG(ARRAYS, "motion-direction", "AZIMUTH[,ZENITH]",
      "for a CDL: where the receiver is heading, in degrees (default 0,90, which is straight "
      "away from the transmitter)"),
     .is_of_channel = true, SPECIAL(heading), .needs = {.option = "profile", .values = CDLS}},
    {FLAG(CHANNEL, "channel", "NAME", "rayleigh (the default), rician, or awgn for H = I"),
     .is_of_channel = true, .fallback = "rayleigh", CHOICE(link.channel.fading, bl_fading_names)},
    {FLAG(CHANNEL, "k-factor", "DB",
      "for rician: the line of sight's power over the scattered power"),
     .is_of_channel = true, REAL(link.channel.k_factor_db, -100, 100, "dB"),
     .needs = {.option = "channel", .values = "rician"}},
    {FLAG(CHANNEL, "tx-correlation", "RHO",
      "correlation of neighbouring transmit antennas, 0 to 1"),
     .is_of_channel = true, .fallback = "0", REAL(link.channel.tx_correlation, 0, 1, "")},
    {FLAG(CHANNEL, "rx-correlation", "RHO", "correlation of neighbouring receive antennas, 0 to 1"),
     .is_of_channel = true, .fallback = "0", REAL(link.channel.rx_correlation, 0, 1, "")},
    {FLAG(CHANNEL, "correlation", "NAME",
      "3GPP's antenna correlation on both sides: low, medium, medium-a or high"),
     .is_of_channel = true, CHOICE(link.channel.correlation_level, level_names)},
    {FLAG(CHANNEL, "base-station", "SIDE",
      "the side that is the base station for --correlation: rx (the default) or tx"),
     .is_of_channel = true, CHOICE(link.channel.base_station, side_names),
     .needs = {.option = "correlation"}},
    {FLAG(FILES, "channel-digest", "COUNT:CRC", NULL),
     .is_of_channel = true, SPECIAL(recording)},
    {FLAG(FILES, "path-layout", "PATHS:DELAYS", NULL),
     .is_of_channel = true, SPECIAL(path_layout), .needs = {.option = "channel-digest"}},
    {FLAG(FILES, "path-powers", "DB,...", NULL),
     .is_of_channel = true, .kind = BL_SPECIAL, .read = bl_read_taps, .write = bl_write_path_powers,
     .needs = {.option = "path-layout"}},
    {FLAG(FILES, "path-delays", "SECONDS,...", NULL),
     .is_of_channel = true, .kind = BL_SPECIAL, .read = bl_read_tap_delays, .write = bl_write_path_delays,
     .needs = {.option = "path-layout"}},
    {FLAG(FILES, "snapshot-interval", "SECONDS",
      "the time between the snapshots of --paths, which makes them a channel that moves"),
     .is_of_channel = true, REAL(link.channel.snapshot_interval, 1e-9, 1e6, "s")},
    {FLAG(FILES, "channel-subcarriers", "U", NULL),
     WHOLE(link.channel.recorded_subcarriers, 2, BL_MAX_SUBCARRIERS),
     .needs = {.option = "channel-digest"}},
    {FLAG(FEEDBACK, "csi-delay", "SECONDS", "age of the feedback; goes with --doppler"),
     REAL(link.csi.delay_seconds, 0, 1e3, "s"), .off = OFF, .needs = {.option = "doppler"}},
    {FLAG(MOTION, "doppler", "HZ", "the fading's largest Doppler shift"),
     .is_of_channel = true, REAL(link.channel.doppler, 0, 1e6, "Hz"), .off = OFF,
     .needs = {.option = "csi-delay", .unless_moving = true}},
    {FLAG(MOTION, "speed", "SPEED",
      "in place of --doppler: the receiver's speed, such as 30km/h or 8.3m/s"),
     .is_of_channel = true, .kind = BL_SPECIAL, .read = bl_read_nothing},
    {FLAG(MOTION, "carrier", "HZ", "the carrier's frequency for --speed, such as 3.5GHz"),
     .is_of_channel = true, .kind = BL_SPECIAL, .read = bl_read_nothing},
    {FLAG(MOTION, "fading", "NAME",
      "block: the channel stands still for a frame. moving: it runs on from symbol to symbol, "
      "which is the default where --doppler meets --prbs, --transmissions or --adapt"),
     SPECIAL(motion)},
    {FLAG(MOTION, "sample-rate", "HZ",
      "symbols a second on a flat link, in a tunnel or with moving fading (default 1MHz); OFDM "
      "has its own"),
     REAL(link.sample_rate, 1e3, 1e10, "Hz")},
    {FLAG(MOTION, "frame-seconds", "SECONDS", NULL),
     REAL(link.frame_seconds, 1e-12, 1e9, "s"), .needs = {.option = "doppler", .alternative = "channel-digest"}},
    {FLAG(FEEDBACK, "csi-bits", "N",
      "bits fed back for each real and imaginary part of H, 1 to 24"),
     WHOLE(link.csi.bits, 1, 24), .off = OFF},
    {FLAG(RECEIVER, "csi-error", "DB",
      "variance of the receiver's error in each entry of H V, such as -20"),
     REAL(link.csi.error_db, -400, 40, "dB"), .off = OFF},
    {FLAG(RECEIVER, "pilots", "P",
      "the receiver estimates H V from P training symbols, a multiple of the streams"),
     WHOLE(link.format.pilots, 1, 256), .write = bl_write_pilots, .off = "none off 0",
     .excludes = "csi-error"},
    {FLAG(RECEIVER, "estimator", "NAME",
      "with pilots: ls (least squares; the default), wiener (the default for a slot), or known, "
      "which is told H V all the same"),
     CHOICE(link.estimation.kind, bl_estimator_names), .write = bl_write_estimator},
    {FLAG(RECEIVER, "estimator-delays", "FIRST,LAST",
      "where wiener takes the paths to lie (default -250ns,2.75us in a slot, and otherwise -1/4 "
      "to 1/2 of the cyclic prefix)"),
     SPECIAL(estimator_delays)},
    {FLAG(FEEDBACK, "feedback-angles", "PSI,PHI",
      "V comes back as 802.11 angles of so many bits, such as 4,6"),
     SPECIAL(angles), .off = OFF, .excludes = "csi-bits feedback-codebook"},
    {FLAG(FEEDBACK, "feedback-codebook", "NAME",
      "nr: V is the best entry of NR's codebook, for Nt = 2 or 4"),
     CHOICE(link.feedback.codebook, codebook_names), .excludes = "csi-bits"},
    {FLAG(FEEDBACK, "feedback-group", "G",
      "G neighbouring subcarriers share the V of their middle one (default 24 in a slot)"),
     WHOLE(link.feedback.group, 1, BL_MAX_SUBCARRIERS), .off = OFF},
    {FLAG(STOPPING, "sampling", "NAME",
      "direct (the default), or importance for very low error rates"),
     .fallback = "direct", CHOICE(link.sampling, sampling_names)},
    {FLAG(CURVES, "chain", "NAME", NULL),
     CHOICE(chain, chain_names)},
    {FLAG(STOPPING, "seed", "N", "chooses the bits, the fading and the noise (default 1)"),
     .is_of_channel = true, .fallback = "1", WHOLE(link.seed, 0, MOST_SEED)},
};

static const bl_option plan_options[] = {
    {FLAG(FILES, "channel-file", "FILE",
      "replay the matrices in a .npy, .npz or .mat file, shaped frames x Nr x Nt, or frames x "
      "subcarriers x Nr x Nt. FILE:NAME chooses one of several arrays"),
     TEXT(channel_file)},
    {FLAG(FILES, "paths", "FILE",
      "replay the paths in a .npz or .mat file: the gains a, shaped snapshots x Nr x Nt x paths "
      "or as Sionna saves them, and their delays tau"),
     TEXT(paths_file), .excludes = "channel-file"},
    {FLAG(FILES, "channel-order", "NAME",
      "the file's axes: frames-first, or frames-last for Nr x Nt x frames, which is the default "
      "for .mat"),
     CHOICE(channel_order, bl_channel_order_names), .needs = {.option = "channel-file"}},
    {FLAG(FILES, "channel-axes", "NAME,...",
      "what each of the file's axes is, such as frames,rx,tx,subcarriers. The names are those "
      "four, snapshots and paths, parts for the real and imaginary parts, and 1 for an axis of "
      "length 1"),
     TEXT(channel_axes), .needs = {.option = "channel-file", .alternative = "paths"}, .excludes = "channel-order"},
    {FLAG(FILES, "channel-keep-subcarriers", "LIST",
      "the file's subcarriers that carry data, counting from 0 and from the lowest frequency "
      "up, such as 38:63,1:26 (default: all)"),
     TEXT(channel_keep_subcarriers), .needs = {.option = "channel-file"}},
    {FLAG(FILES, "channel-normalize", NULL,
      "scale the file's matrices by one factor, to a mean gain of 0 dB"),
     SWITCH(channel_normalize), .needs = {.option = "channel-file", .alternative = "paths", .unless = "false"}},
    {FLAG(CURVES, "snr", "DB",
      "the signal-to-noise ratios, as 12, 0,3,7.5, first:last, or first:step:last (default: a "
      "range that shows the curve)"),
     SPECIAL(snr), .excludes = "ebn0"},
    {FLAG(CURVES, "ebn0", "DB", "in place of --snr: the values of Eb/N0"),
     .kind = BL_SPECIAL, .read = bl_read_snr},
    {FLAG(CURVES, "target-ber", "P",
      "in place of --snr: find the SNR at which the BER is P, such as 1e-5. The options that "
      "stop a point then apply to the whole search, with --precision 0.1 by default"),
     REAL(plan.target_ber, 1e-30, 0.4, ""), .excludes = "target-fer target-throughput snr ebn0 frames"},
    {FLAG(CURVES, "target-fer", "P",
      "as --target-ber, for the frame error rate, such as 0.01 or 10%"),
     REAL(plan.target_fer, 1e-30, 0.95, ""), .excludes = "target-throughput snr ebn0 frames"},
    {FLAG(CURVES, "target-throughput", "SHARE",
      "as --target-ber, for a share of the most throughput, such as 0.7. --precision is then in "
      "that share, and 0.01 by default"),
     REAL(plan.target_throughput, 0.05, 0.9999, ""), .excludes = "snr ebn0 frames"},
    {FLAG(STOPPING, "frames", "N",
      "send exactly this many frames at each SNR (default: until 100 have failed)"),
     WHOLE(plan.frames, 1, MOST_FRAMES), .excludes = "min-frame-errors max-frames precision"},
    {FLAG(STOPPING, "min-frame-errors", "N",
      "stop a point at this many failed frames (default 100, unless --precision is given or the "
      "sampling is importance)"),
     WHOLE(plan.min_frame_errors, 1, MOST_FRAMES)},
    {FLAG(STOPPING, "precision", "P",
      "stop a point when its 95% interval is within this fraction, such as 0.1. With HARQ it is "
      "in the share of the throughput, and 0.01 by default. With --adapt it is a fraction of "
      "the throughput, and 0.05 by default"),
     REAL(plan.precision, 1e-4, 0.99, "")},
    {FLAG(STOPPING, "max-frames", "N",
      "stop a point at this many frames (default: 1e9 bits' worth; 1e10 with --min-frame-errors "
      "or --precision; no limit with --max-seconds)"),
     WHOLE(plan.max_frames, 1, MOST_FRAMES)},
    {FLAG(STOPPING, "max-seconds", "SECONDS", "stop a point after this long"),
     REAL(plan.max_seconds, 1e-3, 1e9, "s")},
    {FLAG(CURVES, "limits", NULL,
      "add the channel's outage probability and ergodic capacity, with equal powers and with "
      "water-filling"),
     SWITCH(plan.wants_limits)},
    {FLAG(STOPPING, "shard", "I/N",
      "do part I of N, counting from 0; `beamlink merge` joins the parts"),
     SPECIAL(shard)},
    {FLAG(CURVES, "name", "TEXT", "the curve's name in tables and plots"),
     TEXT(name)},
};
/* clang-format on */

const bl_flag_table bl_link_flags = BL_FLAG_TABLE(NULL, link_options);
const bl_flag_table bl_plan_flags = BL_FLAG_TABLE(NULL, plan_options);

static const bl_flag_table *const tables[] = {&bl_link_flags, &bl_plan_flags, NULL};

const bl_option *bl_option_at(size_t index)
{
    if (index < BL_COUNT(link_options))
        return &link_options[index];
    index -= BL_COUNT(link_options);
    return index < BL_COUNT(plan_options) ? &plan_options[index] : NULL;
}

const bl_option *bl_option_named(const char *name)
{
    for (size_t i = 0; bl_option_at(i); i++)
        if (strcmp(bl_option_at(i)->flag.name, name) == 0)
            return bl_option_at(i);
    return NULL;
}

bool bl_config_setting(bl_settings *settings, const char *name, const char *value, bl_error *error)
{
    const bl_flag *flag = bl_flag_find(tables, name, "", error);
    return flag && bl_settings_put(settings, flag, value, flag->name, 0, error);
}
