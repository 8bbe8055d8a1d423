/* Every option of a run. The flags, the help, the scenario keys, the JSON and the settings on the
 * wire all come from here. Help that is NULL hides an option that only programs write. */
#include "options/table.h"

#include "options/values.h"

const char *const bl_scheme_names[] = {"pc", "fp", "pp", "pp-pc", "plain", "open-loop", NULL};
const char *const bl_method_names[] = {"auto", "sphere", "exhaustive", "zf", NULL};
const char *const bl_fading_names[] = {"rayleigh", "rician", "awgn", "file", NULL};
const char *const bl_channel_order_names[] = {"auto", "frames-first", "frames-last", NULL};
static const char *const receiver_names[] = {"mmse", "ml", NULL};
static const char *const codebook_names[] = {"none", "nr", NULL};
static const char *const chain_names[] = {"beamlink", "own", NULL};
static const char *const metric_names[] = {"l2", "l1", NULL};
static const char *const sampling_names[] = {"direct", "importance", NULL};

#define FIELD(field) offsetof(bl_config, field), sizeof(((bl_config *)0)->field)
#define CHOICE(field, names) BL_CHOICE, FIELD(field), .choices = names
#define WHOLE(field, low, high) BL_WHOLE, FIELD(field), .least = (low), .most = (high)
#define REAL(field, low, high, symbol)                                                             \
    BL_REAL, FIELD(field), .least = (low), .most = (high), .unit = symbol
#define SWITCH(field) BL_SWITCH, FIELD(field), .unit = NULL
#define TEXT(field) BL_TEXT, FIELD(field), .unit = NULL
#define SPECIAL(name) BL_SPECIAL, .read = bl_read_##name, .write = bl_write_##name

static const char LDPC_CODES[] = "nr-ldpc wifi-648 wifi-1296 wifi-1944";
static const char OFF[] = "none off";
static const double MOST_FRAMES = 1e12, MOST_SEED = 0x1p63;

/* clang-format off */
static const bl_option link_options[] = {
    {{"scheme", "NAME", "pc (perfect code; the default), fp (full precoding), pp (partial "
      "precoding), pp-pc (partial, with a perfect code), plain (the default for one "
      "stream), or open-loop"},
     "pc", CHOICE(link.grouping.scheme, bl_scheme_names)},
    {{"antennas", "NtxNr", "transmit and receive antennas, 1 to 64 each (default 2x2)"},
     "2x2", SPECIAL(antennas)},
    {{"streams", "S", "streams, up to 8 (default: the smaller antenna count, or 8)"},
     NULL, WHOLE(link.grouping.streams, 1, BL_MAX_STREAMS)},
    {{"precoded", "LIST", "for pp and pp-pc: the precoded subchannels, such as 1,3"},
     NULL, SPECIAL(precoded), .needs = {"scheme", "pp pp-pc"}},
    {{"precoder", "NAME|FILE", "for fp and pp: vandermonde (the default), optimized, or a unitary "
      "matrix in a text, .npy, .npz or .mat file"},
     "vandermonde", SPECIAL(precoder), .needs = {"scheme", "fp pp", .unless = "vandermonde"}},
    {{"mod", "NAME", "bpsk, 4qam (qpsk), 16qam (the default), 64qam, 256qam, 1024qam, 4hex, 8hex, "
      "16hex or 64hex"},
     "16qam", SPECIAL(modulation)},
    {{"code", "OCTAL,...", "2 to 4 generators with K from 3 to 9 (default 133,171); or nr-ldpc, "
      "wifi-648, wifi-1296, wifi-1944 or none"},
     "133,171", SPECIAL(code)},
    {{"puncture", "PATTERN", "a row for each generator, such as 11:10, or MATLAB's vector"},
     NULL, SPECIAL(puncture), .needs = {"code"}},
    {{"rate", "K/N", "1/2, 2/3, 3/4, 4/5, 5/6 or 7/8 (default 2/3 for the codes 133,171 and 5,7; "
      "other generators are unpunctured). nr-ldpc takes any from 1/5 to 0.95, and Wi-Fi 1/2, 2/3, "
      "3/4 or 5/6; their default is 2/3. Decimals work too"},
     NULL, SPECIAL(rate), .needs = {"code"}, .overrides = "puncture"},
    {{"iterations", "N", "for LDPC: the most passes over a code block, 1 to 1000 (default 25, or "
      "50 with sum-product)"},
     NULL, WHOLE(link.code.ldpc.iterations, 1, 1000), .needs = {"code", LDPC_CODES}},
    {{"decoder", "NAME", "for LDPC: min-star (the default), which is layered and in integers, or "
      "the textbook sum-product"},
     NULL, CHOICE(link.code.ldpc.algorithm, bl_ldpc_algorithm_names), .write = bl_write_decoder,
     .needs = {"code", LDPC_CODES}},
    {{"frame-bits", "N", "information bits in a frame, 1 to 1000000 (default 1024)"},
     "1024", WHOLE(link.frame_bits, 1, 1e6)},
    {{"interleaver-seed", "N", "chooses the interleaver (default 1)"},
     "1", WHOLE(link.interleaver_seed, 0, MOST_SEED)},
    {{"receiver", "NAME", "for streams that interfere, as with imperfect feedback: mmse (the "
      "default) equalises them, and ml detects them jointly"},
     NULL, CHOICE(link.receiver, receiver_names),
     .needs = {"scheme", "pc fp pp pp-pc plain", .unless = "ml"}},
    {{"detector", "NAME", "auto (the default), sphere or exhaustive, which are all exact, or zf"},
     "auto", CHOICE(link.detection.method, bl_method_names)},
    {{"metric", "NAME", "l2 (the default), or the cheaper l1"},
     "l2", CHOICE(link.detection.metric, metric_names)},
    {{"count-ops", NULL, "count the sphere decoder's real multiplications"},
     "false", SWITCH(link.detection.counting)},
    {{"ofdm", "NAME", "sets the next four: wifi20, wifi40, wifi80, wifi160, nr5, nr10, nr20, nr40 "
      "or nr100"},
     NULL, BL_SPECIAL, .read = bl_read_ofdm, .off = OFF},
    {{"subcarriers", "N", "turns OFDM on, with an FFT of this size: a power of two from 8 to 4096"},
     NULL, WHOLE(link.ofdm.size, 8, BL_MAX_SUBCARRIERS), .off = OFF},
    {{"used-subcarriers", "U", "an even number around the centre, which is left out (default: all)"},
     NULL, WHOLE(link.ofdm.used, 2, BL_MAX_SUBCARRIERS)},
    {{"cyclic-prefix", "SAMPLES", "0 to N (default N / 4)"},
     NULL, WHOLE(link.ofdm.prefix, 0, BL_MAX_SUBCARRIERS), .write = bl_write_prefix},
    {{"subcarrier-spacing", "HZ", "the sample rate is N times this (default 312.5kHz)"},
     NULL, REAL(link.ofdm.spacing, 1e-3, 1e10, "Hz")},
    {{"taps", "DB,...", "for OFDM: the powers of paths one sample apart, such as 0,-3,-6"},
     NULL, SPECIAL(taps), .off = OFF},
    {{"tap-delays", "SECONDS,...", "places those paths freely, such as 0,30ns,110ns"},
     NULL, SPECIAL(tap_delays), .off = OFF, .needs = {"taps"}},
    {{"profile", "NAME", "for OFDM: a standard's paths. tdl-a to tdl-e, tdla30, tdlb100, tdlc300, "
      "epa, eva, etu, tgn-b, tgn-d or tgn-e"},
     NULL, CHOICE(link.channel.multipath.profile, bl_profile_names), .excludes = "taps"},
    {{"delay-spread", "SECONDS", "for tdl-a to tdl-e: the RMS delay spread, such as 100ns"},
     NULL, REAL(link.channel.multipath.delay_spread, 0, 1e6, "s"),
     .needs = {"profile", "tdl-a tdl-b tdl-c tdl-d tdl-e"}},
    {{"channel", "NAME", "rayleigh (the default), rician, or awgn for H = I"},
     "rayleigh", CHOICE(link.channel.fading, bl_fading_names)},
    {{"k-factor", "DB", "for rician: the line of sight's power over the scattered power"},
     NULL, REAL(link.channel.k_factor_db, -100, 100, "dB"), .needs = {"channel", "rician"}},
    {{"tx-correlation", "RHO", "correlation of neighbouring transmit antennas, 0 to 1"},
     "0", REAL(link.channel.tx_correlation, 0, 1, "")},
    {{"rx-correlation", "RHO", "the same at the receiver"},
     "0", REAL(link.channel.rx_correlation, 0, 1, "")},
    {{"channel-digest", "COUNT:CRC", NULL},
     NULL, SPECIAL(recording)},
    {{"channel-subcarriers", "U", NULL},
     NULL, WHOLE(link.channel.recorded_subcarriers, 2, BL_MAX_SUBCARRIERS),
     .needs = {"channel-digest"}},
    {{"csi-delay", "SECONDS", "age of the feedback; goes with --doppler"},
     NULL, REAL(link.channel.csi_delay, 0, 1e3, "s"), .off = OFF, .needs = {"doppler"}},
    {{"doppler", "HZ", "largest Doppler shift"},
     NULL, REAL(link.channel.doppler, 0, 1e6, "Hz"), .off = OFF, .needs = {"csi-delay"}},
    {{"frame-seconds", "SECONDS", NULL},
     NULL, REAL(link.channel.frame_seconds, 1e-12, 1e9, "s"), .needs = {"doppler"}},
    {{"csi-bits", "N", "bits fed back for each real and imaginary part of H, 1 to 24"},
     NULL, WHOLE(link.channel.csi_bits, 1, 24), .off = OFF},
    {{"csi-error", "DB", "variance of the receiver's error in each entry of H V, such as -20"},
     NULL, REAL(link.channel.csi_error_db, -400, 40, "dB"), .off = OFF},
    {{"pilots", "P", "the receiver estimates H V from P training symbols, a multiple of the streams"},
     NULL, WHOLE(link.pilots, 1, 256), .off = "none off 0", .excludes = "csi-error"},
    {{"feedback-angles", "PSI,PHI", "V comes back as 802.11 angles of so many bits, such as 4,6"},
     NULL, SPECIAL(angles), .off = OFF, .excludes = "csi-bits feedback-codebook"},
    {{"feedback-codebook", "NAME", "nr: V is the best entry of NR's codebook, for Nt = 2 or 4"},
     NULL, CHOICE(link.feedback.codebook, codebook_names), .excludes = "csi-bits"},
    {{"feedback-group", "G", "G neighbouring subcarriers share the V of their middle one"},
     NULL, WHOLE(link.feedback.group, 1, BL_MAX_SUBCARRIERS), .off = OFF},
    {{"sampling", "NAME", "direct (the default), or importance for very low error rates"},
     "direct", CHOICE(link.sampling, sampling_names)},
    {{"chain", "NAME", NULL},
     NULL, CHOICE(chain, chain_names)},
    {{"seed", "N", "chooses the bits, the fading and the noise (default 1)"},
     "1", WHOLE(link.seed, 0, MOST_SEED)},
};

static const bl_option plan_options[] = {
    {{"channel-file", "FILE", "replay the matrices in a .npy, .npz or .mat file, shaped frames x Nr x "
      "Nt, or frames x subcarriers x Nr x Nt. FILE:NAME chooses one of several arrays"},
     NULL, TEXT(channel_file)},
    {{"channel-order", "NAME", "the file's axes: frames-first, or frames-last for Nr x Nt x "
      "frames, which is the default for .mat"},
     NULL, CHOICE(channel_order, bl_channel_order_names), .needs = {"channel-file"}},
    {{"channel-axes", "NAME,...", "what each of the file's axes is, such as frames,rx,tx,subcarriers. "
      "The names are those four, parts for the real and imaginary parts, and 1 for an axis of length 1"},
     NULL, TEXT(channel_axes), .needs = {"channel-file"}, .excludes = "channel-order"},
    {{"channel-keep-subcarriers", "LIST", "the file's subcarriers that carry data, counting from 0 "
      "and from the lowest frequency up, such as 38:63,1:26 (default: all)"},
     NULL, TEXT(channel_keep_subcarriers), .needs = {"channel-file"}},
    {{"channel-normalize", NULL, "scale the file's matrices by one factor, to a mean gain of 0 dB"},
     NULL, SWITCH(channel_normalize), .needs = {"channel-file", .unless = "false"}},
    {{"snr", "DB", "12, 0,3,7.5, first:last, or first:step:last (default: a sweep that shows the curve)"},
     NULL, SPECIAL(snr), .excludes = "ebn0"},
    {{"ebn0", "DB", "the same, as Eb/N0"},
     NULL, BL_SPECIAL, .read = bl_read_snr},
    {{"target-ber", "P", "in place of a sweep, find the SNR at which the BER is P, such as 1e-5. The "
      "stopping options below then apply to the search as a whole, with --precision 0.1 by default"},
     NULL, REAL(plan.target_ber, 1e-30, 0.4, ""), .excludes = "target-fer snr ebn0 frames"},
    {{"target-fer", "P", "the same for the frame error rate, such as 0.01 or 10%"},
     NULL, REAL(plan.target_fer, 1e-30, 0.95, ""), .excludes = "snr ebn0 frames"},
    {{"frames", "N", "exactly this many frames a point"},
     NULL, WHOLE(plan.frames, 1, MOST_FRAMES), .excludes = "min-frame-errors max-frames precision"},
    {{"min-frame-errors", "N", "stop a point at this many failed frames (default 100, unless "
      "--precision is given or the sampling is importance)"},
     NULL, WHOLE(plan.min_frame_errors, 1, MOST_FRAMES)},
    {{"precision", "P", "stop a point when its 95% interval is within this fraction, such as 0.1"},
     NULL, REAL(plan.precision, 1e-4, 0.99, "")},
    {{"max-frames", "N", "stop a point at this many frames (default: 1e9 bits' worth; 1e10 with "
      "one of the two options above; no limit with --max-seconds)"},
     NULL, WHOLE(plan.max_frames, 1, MOST_FRAMES)},
    {{"max-seconds", "SECONDS", "stop a point after this long"},
     NULL, REAL(plan.max_seconds, 1e-3, 1e9, "s")},
    {{"shard", "I/N", "do part I of N, counting from 0; `beamlink merge` joins the parts"},
     NULL, SPECIAL(shard)},
    {{"name", "TEXT", "the curve's name in tables and plots"},
     NULL, TEXT(name)},
};
/* clang-format on */

const bl_flag_table bl_link_flags = BL_FLAG_TABLE("The link", link_options);
const bl_flag_table bl_plan_flags = BL_FLAG_TABLE(NULL, plan_options);
