#include "run/warnings.h"

#include "base/text.h"
#include "channel/delay_line.h"
#include "link/analysis.h"
#include "link/framing.h"
#include "link/reception.h"
#include "link/replay.h"
#include "run/summary.h"
#include "run/target.h"

#include <inttypes.h>
#include <jansson.h>
#include <math.h>
#include <stdarg.h>

/* Gaussian parts of variance 1 each, the commonest slip, give twice this. */
static const double TOLERATED_GAIN_DB = 1.5;

BL_PRINTF(2) static void warn(json_t *list, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    json_array_append_new(list, json_vsprintf(format, arguments));
    va_end(arguments);
}

static void check_antennas(json_t *list, const char *side, uint64_t dead)
{
    char numbers[256] = "";
    for (int a = 0; a < 64; a++)
        if (dead >> a & 1)
            bl_text_append(numbers, sizeof numbers, "%s%d", *numbers ? ", " : "", a + 1);
    const bool several = dead & (dead - 1);
    if (dead)
        warn(list,
             "%s antenna%s %s (counting from 1) %s zero in every matrix of the channel file, so "
             "the link has fewer antennas than its name says; remove the padding",
             side, several ? "s" : "", numbers, several ? "are" : "is");
}

static void check_recording(json_t *list, const bl_config *config)
{
    const bl_recording_facts *facts = &config->recording;
    const bl_channel_model *model = &config->link.channel;
    const size_t count = bl_recorded_matrices(model);
    const double gain_db = 10 * log10(facts->mean_gain);
    if (facts->may_be_frames_first)
        warn(list,
             "the channel file was read as %s, as MATLAB keeps it: %zu frames for %d transmit and "
             "%d receive antennas. If it is %s, give --channel-order frames-first; if not, "
             "--channel-order frames-last",
             bl_channel_order_text(true, model->recorded_subcarriers), model->recorded_count,
             model->tx_antennas, model->rx_antennas,
             bl_channel_order_text(false, model->recorded_subcarriers));
    else if (facts->may_be_frames_last && model->recorded_subcarriers)
        warn(list,
             "the channel file's shape (%zu, %d, %d, %d) was read as frames x subcarriers x Nr x "
             "Nt. If it is Nr x Nt x subcarriers x frames, give --channel-order frames-last; if "
             "not, --channel-order frames-first",
             model->recorded_count, model->recorded_subcarriers, model->rx_antennas,
             model->tx_antennas);
    else if (facts->may_be_frames_last)
        warn(list,
             "the channel file's shape (%zu, %d, %d) was read as frames x Nr x Nt: %zu matri%s for "
             "%d transmit and %d receive antennas. If it is Nr x Nt x frames, as in MATLAB, give "
             "--channel-order frames-last; if not, --channel-order frames-first",
             count, model->rx_antennas, model->tx_antennas, count, count == 1 ? "x" : "ces",
             model->tx_antennas, model->rx_antennas);
    if (*facts->axes_doubt)
        warn(list, "%s", facts->axes_doubt);
    if (*facts->subcarrier_doubt)
        warn(list, "%s", facts->subcarrier_doubt);
    if (isfinite(gain_db) && fabs(gain_db) > TOLERATED_GAIN_DB)
        warn(list,
             "the channel file's mean gain is %+.1f dB, so the SNR at a receive antenna is %.1f dB "
             "%s than stated; --channel-normalize scales the gain to 0 dB",
             gain_db, fabs(gain_db), gain_db > 0 ? "higher" : "lower");
    if (facts->change > BL_MOST_SMOOTH_CHANGE)
        warn(list,
             "the snapshots are too far apart to be interpolated: neighbours differ by %.0f%% of "
             "their power, so the channel between them is not the real one; save them at most a "
             "sixth of a wavelength apart",
             100 * facts->change);
    if (facts->zero_matrices)
        warn(list,
             "%" PRIu64
             " of the channel file's %zu matrices are all zero, which puts a floor of %.2g "
             "under the BER; remove them if they are %s",
             facts->zero_matrices, count, 0.5 * (double)facts->zero_matrices / (double)count,
             model->recorded_subcarriers ? "gaps in the recording, or unused subcarriers"
                                         : "gaps in the recording");
    if (facts->partial_matrices)
        warn(list,
             "%" PRIu64
             " of the channel file's %zu matrices have a row or a column of zeros, as if an "
             "antenna had dropped out; that may put a floor under the BER",
             facts->partial_matrices, count);
    if (facts->zero_matrices < count) {
        check_antennas(list, "transmit", facts->dead_tx);
        check_antennas(list, "receive", facts->dead_rx);
    }
}

json_t *bl_recording_warnings(const bl_config *config)
{
    json_t *list = json_array();
    if (config->recording.is_known)
        check_recording(list, config);
    return list;
}

static void check_estimation_error(json_t *list, double db)
{
    if (db > 0)
        warn(list,
             "--csi-error is in dB, so %g makes the error larger than the channel itself; %.3g dB "
             "was probably meant",
             db, db < 1 ? 10 * log10(db) : -db);
    else if (db > -1)
        warn(list,
             "--csi-error is in dB, so %g makes the error about as large as the channel itself; "
             "leave the option out for no error",
             db);
}

static void check_delay(json_t *list, const bl_link *link)
{
    const double cycles = link->csi.delay_seconds * link->channel.doppler;
    if (cycles >= 1 && link->csi.delay_seconds >= 0.1)
        warn(list,
             "--csi-delay is in seconds, so the feedback is %g Doppler periods old and of no use; "
             "%gms was probably meant",
             cycles, link->csi.delay_seconds);
}

/* Octal generators with no digit above 1 are seldom chosen on purpose. */
static void check_generators(json_t *list, const bl_trellis *trellis)
{
    char typed[32] = "", other[32] = "";
    unsigned all = 0;
    for (int j = 0; j < trellis->outputs; j++) {
        const unsigned g = trellis->generators[j], binary = (g & 1) | (g >> 2 & 2) | (g >> 4 & 4);
        all |= g;
        bl_text_append(typed, sizeof typed, "%s%o", j ? "," : "", g);
        bl_text_append(other, sizeof other, "%s%o", j ? "," : "", binary);
    }
    if (all >= 0100 && !(all & ~0111u))
        warn(list,
             "--code %s is read as octal, which gives K = %d; if it is binary, with K = 3, give "
             "--code %s",
             typed, trellis->constraint, other);
}

bool bl_taps_look_linear(const bl_multipath *multipath)
{
    bool are_fractions = true, differ = false;
    for (int i = 0; i < multipath->taps; i++) {
        are_fractions &= multipath->powers_db[i] > 0 && multipath->powers_db[i] <= 1;
        differ |= multipath->powers_db[i] != multipath->powers_db[0];
    }
    return are_fractions && differ;
}

static void check_paths(json_t *list, const bl_link *link)
{
    const double rate = bl_ofdm_sample_rate(&link->ofdm);
    bl_delay_line line;
    bl_delay_line_for_ofdm(&line, &link->channel, &link->ofdm);
    if (line.power_beyond_prefix > 0 && bl_format_is_slot(&link->format))
        warn(list,
             "paths with %.2g%% of the power come after the slot's prefix of %.4g ns, so the "
             "symbols interfere, at %.0f dB",
             100 * line.power_beyond_prefix, 1e9 * link->ofdm.prefix / rate,
             10 * log10(line.interference));
    else if (line.power_beyond_prefix > 0)
        warn(list,
             "paths with %.2g%% of the power come after the cyclic prefix of %.4g ns, the last at "
             "%.4g ns, so the symbols interfere and the BER has a floor; they need --cyclic-prefix "
             "%.0f",
             100 * line.power_beyond_prefix, 1e9 * link->ofdm.prefix / rate,
             1e9 * line.longest_seconds, ceil(line.longest_seconds * rate - 1e-6));
    if (10 * log10(line.error) > BL_TOLERATED_PATH_ERROR_DB)
        warn(list,
             "paths between samples are interpolated only to %.0f dB at the band's edge; fewer "
             "--used-subcarriers or a longer --cyclic-prefix make that better",
             10 * log10(line.error));
    const double *assumed = link->estimation.delays;
    if (link->estimation.kind == BL_WIENER && !link->channel.recorded_subcarriers &&
        (assumed[0] > 0 || line.longest_seconds > assumed[1] * (1 + 1e-9)))
        warn(list,
             "the estimator takes the paths to lie from %.4g to %.4g ns, but they lie from 0 to "
             "%.4g ns, which puts a floor under its error; set --estimator-delays",
             1e9 * assumed[0], 1e9 * assumed[1], 1e9 * line.longest_seconds);
    if (!link->channel.recorded_paths && bl_taps_look_linear(&link->channel.multipath))
        warn(list, "--taps is in dB, so these paths are almost equally strong; for half the power "
                   "give -3");
}

/* Only an acoustic link has so narrow a spacing, and then it has paths that are long enough to
 * tell. */
static void check_spacing(json_t *list, const bl_link *link)
{
    const double least_radio_spacing = 1e3, rate = bl_ofdm_sample_rate(&link->ofdm);
    const bl_multipath *paths = &link->channel.multipath;
    const bool has_long_paths =
        (paths->profile || paths->delays) && bl_multipath_longest_delay(paths, rate) * rate >= 0.5;
    if (link->ofdm.spacing < least_radio_spacing && !has_long_paths)
        warn(list,
             "--subcarrier-spacing is in Hz, so the whole band is only %g Hz wide; %gkHz was "
             "probably meant",
             rate, link->ofdm.spacing);
}

/* Wi-Fi's codes send all their parity, however little information a codeword holds. */
static void check_true_rate(json_t *list, const bl_link *link)
{
    const double tolerated_db = 0.05;
    const bl_ldpc *code = &link->format.code.ldpc;
    const bl_ldpc_plan plan = bl_ldpc_plan_of(code, link->format.frame_bits);
    const double stated = (double)code->rate[0] / code->rate[1],
                 true_rate = bl_format_code_sizes(&link->format).rate;
    if (code->standard != BL_NR_LDPC && 10 * log10(stated / true_rate) > tolerated_db)
        warn(list,
             "the frame does not fill its codewords, so the true rate is %.3f and not %d/%d, which "
             "flatters this code beside others; --frame-bits %zu would fill them",
             true_rate, code->rate[0], code->rate[1],
             plan.blocks * (size_t)plan.information_columns * (size_t)plan.z);
}

static const char *importance_advice(const bl_config *config)
{
    const bool would_help = config->link.sampling == BL_DIRECT && config->chain == BL_OUR_CHAIN &&
                            bl_link_allows_importance(&config->link);
    return would_help ? ", or try --sampling importance" : "";
}

bool bl_target_check_budget(const bl_config *config, bl_error *error)
{
    const double least_failures = 10; /* that bound a target, five on each side */
    const double fastest_bits = 1e10; /* a second, which is more than most machines carry */
    const bl_plan *plan = &config->plan;
    if (!bl_plan_has_target(plan) || config->link.sampling != BL_DIRECT)
        return true;
    const double bits = (double)config->link.format.frame_bits;
    const double most_fer = plan->target_ber > 0
                                ? fmin(plan->target_ber * bits, 1)
                                : fmax(plan->target_fer, 1 - plan->target_throughput);
    const double needed = least_failures / most_fer;
    const bool lacks_frames = plan->max_frames && (double)plan->max_frames < needed;
    if (!lacks_frames && !(plan->max_seconds * fastest_bits < needed * bits))
        return true;
    return bl_fail(error,
                   "the target is out of reach: it needs at least %.1e frames, and most likely far "
                   "more, which --%s %g does not allow; raise the target or that limit%s",
                   needed, lacks_frames ? "max-frames" : "max-seconds",
                   lacks_frames ? (double)plan->max_frames : plan->max_seconds,
                   importance_advice(config));
}

static void check_padding(json_t *list, const bl_link *link)
{
    const bl_frame_sizes sizes = bl_link_sizes(link);
    const bl_code_sizes code = bl_format_code_sizes(&link->format);
    const double spare = (double)(sizes.padded_bits - sizes.coded_bits);
    if (spare > (double)sizes.coded_bits)
        warn(list,
             "%.0f%% of each frame is padding, which wastes time and throughput; --frame-bits %.0f "
             "would fill it, or use fewer subcarriers",
             100 * spare / (double)sizes.padded_bits,
             (double)link->format.frame_bits + floor((spare - 1) * code.rate));
}

static void check_streams(json_t *list, const bl_link *link)
{
    const bl_format *format = &link->format;
    const bl_grouping *grouping = &format->grouping;
    const bool is_loaded = bl_grouping_is_mixed(grouping) || format->power.rule == BL_GIVEN_POWERS;
    if (link->detection.method == BL_PROPAGATION && bl_scheme_has_feedback(grouping->scheme))
        warn(list, "beamforming leaves an ill-conditioned matrix, on which --detector ep can fail "
                   "ten times as many frames as the exact search; use auto to judge the scheme");
    if (grouping->scheme == BL_MULTIPLEXING && link->receiver != BL_ML &&
        grouping->streams > link->channel.rx_antennas)
        warn(list,
             "a linear receiver cannot separate %d streams on %d antenna%s, so the BER has a "
             "floor; use --receiver ml, or fewer --streams",
             grouping->streams, link->channel.rx_antennas,
             link->channel.rx_antennas == 1 ? "" : "s");
    if (is_loaded && link->feedback.codebook)
        warn(list, "the codebook's streams are in no order of strength, so a constellation or a "
                   "power for each does not follow the channel");
    if (format->power.rule == BL_WATERFILLING && grouping->streams > 1 &&
        !bl_code_is_soft(&format->code))
        warn(list,
             "water-filling gives a weak stream no power, and with no code its bits are then lost");
}

json_t *bl_config_warnings(const bl_config *config)
{
    json_t *list = bl_recording_warnings(config);
    check_estimation_error(list, config->link.csi.error_db);
    check_delay(list, &config->link);
    check_streams(list, &config->link);
    if (config->link.ofdm.size) {
        check_spacing(list, &config->link);
        check_paths(list, &config->link);
    }
    if (bl_link_adapts(&config->link))
        return list; /* the rest concerns a frame's size and rate, which are then not the user's */
    if (config->link.ofdm.size)
        check_padding(list, &config->link);
    if (!bl_code_is_decodable(&config->link.format.code, config->link.format.frame_bits))
        warn(
            list,
            "at this rate and frame length, too few parity bits are sent to recover the bits that "
            "the code never sends, so frames fail at any SNR; lower --rate, or raise --frame-bits");
    if (config->link.format.code.family == BL_LDPC)
        check_true_rate(list, &config->link);
    bl_error shortfall;
    if (!bl_target_check_budget(config, &shortfall))
        warn(list, "%s", shortfall.text);
    check_generators(list, &config->link.format.code.convolutional.trellis);
    return list;
}

/* A channel that moves within a symbol leaks (pi fd / spacing)^2 / 6 of each subcarrier into the
 * others. */
static void check_motion(json_t *list, const bl_result *result)
{
    const double tolerated = 0.05; /* of the noise, which is 0.2 dB */
    const bl_link *link = &result->config.link;
    if (!bl_link_moves(link) || !result->count)
        return;
    const bl_framing framing = bl_link_framing(link);
    const double window =
        link->ofdm.size ? 1 / link->ofdm.spacing : bl_framing_symbol_seconds(&framing);
    const double leak = pow(M_PI * link->channel.doppler * window, 2) / 6,
                 from_db = 10 * log10(tolerated / leak);
    double highest = -INFINITY;
    for (int i = 0; i < result->count; i++)
        highest = fmax(highest, result->points[i].snr_db);
    if (bl_plan_has_target(&result->config.plan))
        highest = bl_result_target(result).snr_db;
    if (highest > from_db)
        warn(list,
             "the channel is held still within a symbol, which leaves out interference %sat %.0f "
             "dB; above an SNR of %.0f dB the link does better than a real one would",
             link->ofdm.size ? "between subcarriers " : "", 10 * log10(leak), from_db);
}

static void check_point(json_t *list, const bl_config *config, const bl_point *point)
{
    const bl_figures figures = bl_point_figures(config, point);
    const unsigned long long frames = point->tally.frames;
    const size_t count = bl_link_pass_frames(&config->link);
    if (figures.partial_pass && frames < count)
        warn(list,
             "at %g dB the frames cover only the first %llu of the channel file's %zu matrices, so "
             "the BER is not the whole file's; allow a multiple of %zu frames",
             point->snr_db, frames, count, count);
    else if (figures.partial_pass)
        warn(list,
             "at %g dB the frames end inside a pass over the channel file's %zu matrices, so the "
             "first %llu count more than the others; allow a multiple of %zu frames",
             point->snr_db, count, frames % count, count);
    if (bl_link_has_drops(&config->link) && frames &&
        frames < (uint64_t)BL_LEAST_DROPS * BL_DROP_FRAMES &&
        bl_point_stop(config, point) != BL_UNFINISHED && !config->plan.shards &&
        !bl_plan_has_target(&config->plan))
        warn(list,
             "at %g dB there are fewer than %d drops of %d frames, so the intervals are rough",
             point->snr_db, BL_LEAST_DROPS, BL_DROP_FRAMES);
    if (figures.dominated)
        warn(list,
             "at %g dB a few weights dominate (%.1f effective events), so the true BER may be many "
             "times higher, and only a lower bound is shown; give the point more frames",
             point->snr_db, bl_tally_effective_events(&point->tally));
}

static void check_target(json_t *list, const bl_result *result)
{
    const bl_target target = bl_result_target(result);
    const bool is_ber = result->config.plan.target_ber > 0;
    if (target.state == BL_LEVELS_OFF) {
        const bl_point *last = &result->points[result->count - 1];
        const bl_figures f = bl_point_figures(&result->config, last);
        if (result->config.plan.target_throughput > 0)
            warn(list,
                 "the target is not clearly reached: the share of the throughput levels off, and "
                 "is %.3f at %g dB",
                 f.throughput_share.value, last->snr_db);
        else
            warn(list, "the target is not clearly reached: the %s levels off, and is %.1e at %g dB",
                 is_ber ? "BER" : "FER", is_ber ? f.ber.value : f.fer.value, last->snr_db);
    } else if (target.state == BL_ALWAYS_MET) {
        warn(list, "the target is met at every SNR that was tried, down to %g dB",
             result->points[0].snr_db);
    } else if (target.state > BL_FOUND) {
        warn(list,
             "the search for the target stopped at --%s, before %s; raise that and --resume%s",
             bl_target_state_names[target.state],
             isnan(target.snr_db) ? "it had an SNR" : "it met its goal",
             importance_advice(&result->config));
    }
}

static void check_first_models(json_t *list, const bl_config *config)
{
    const bl_channel_model *model = &config->link.channel;
    if (config->chain == BL_OWN_CHAIN)
        return;
    if (bl_allows_for_interference(&config->link, &config->link.format))
        warn(list,
             "some counts are from an earlier release, whose LLRs ignored the interference, so "
             "the error rates are too high; measure them again, without --resume");
    if (bl_profile_has_line_of_sight(model->multipath.profile) &&
        bl_link_feedback_correlation(&config->link) < 1)
        warn(list,
             "some counts are from an earlier release, in which the line of sight did not move "
             "while the feedback aged; measure them again, without --resume");
}

json_t *bl_result_warnings(const bl_result *result)
{
    json_t *list = bl_config_warnings(&result->config);
    if (result->model_revision <= BL_FIRST_MODELS)
        check_first_models(list, &result->config);
    check_motion(list, result);
    for (int i = 0; i < result->count; i++)
        check_point(list, &result->config, &result->points[i]);
    if (bl_plan_has_target(&result->config.plan))
        check_target(list, result);
    return list;
}
