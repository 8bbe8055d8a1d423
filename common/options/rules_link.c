#include "options/rules.h"

#include "link/analysis.h"
#include "link/batch.h"
#include "link/drops.h"
#include "link/reception.h"
#include "options/table.h"

#include <math.h>

/* Multiplexing has a search only with the ml receiver, so naming a search chooses that. */
static bool resolve_multiplexing(bl_link *link, const bl_settings *settings, bl_error *error)
{
    const bl_method method = link->detection.method;
    if (method == BL_AUTO || link->receiver == BL_ML)
        return true;
    if (!bl_settings_find(settings, "receiver")) {
        link->receiver = method == BL_ZERO_FORCING ? BL_MMSE : BL_ML;
        return true;
    }
    if (method == BL_SPHERE || method == BL_EXHAUSTIVE) {
        link->detection.method =
            BL_AUTO; /* which is the same for one symbol, and chooses nothing */
        return true;
    }
    bl_error_set(error, "this takes the place of the mmse receiver; leave out --receiver");
    return bl_blame_either(settings, "detector", "receiver", error);
}

static bool resolve_receiver(bl_link *link, const bl_settings *settings, bl_error *error)
{
    const bl_scheme scheme = link->format.grouping.scheme;
    const int symbols = bl_grouping_uses(&link->format.grouping) * link->format.grouping.streams;
    if (scheme == BL_OPEN_LOOP || scheme == BL_ALAMOUTI) {
        link->receiver = 0; /* there is no choice, so none is recorded */
        return true;
    }
    if (scheme == BL_MULTIPLEXING && !resolve_multiplexing(link, settings, error))
        return false;
    if (!bl_detects_jointly(link, &link->format))
        return true;
    if (symbols > BL_MAX_LAYERS)
        bl_error_set(error,
                     "the joint search is too large: it would cover a codeword's %d symbols, and "
                     "the limit is %d. Use mmse, fewer streams, or --scheme fp",
                     symbols, BL_MAX_LAYERS);
    else if (bl_grouping_is_mixed(&link->format.grouping))
        bl_error_set(error, "the joint search needs one constellation on all streams, and --mod "
                            "lists several. Use mmse");
    else if (link->receiver == BL_ML && link->detection.method == BL_ZERO_FORCING)
        bl_error_set(error, "this needs an exact detector, and --detector is zf");
    else
        return true;
    return bl_blame_either(settings, "receiver", "detector", error);
}

static bool check_detector(const bl_link *link, const bl_settings *settings, bl_error *error)
{
    const bl_search_profile search = bl_search_for(link, &link->format);
    const bool wide = link->format.grouping.streams > link->channel.rx_antennas;
    if (link->detection.counting && search.method != BL_SPHERE)
        bl_error_set(error,
                     "--count-ops counts the sphere decoder's work, so it needs sphere or auto");
    else if (search.method == BL_EXHAUSTIVE && search.leaves > BL_MOST_LEAVES)
        bl_error_set(error,
                     "that would try %.2g candidates for each vector; sphere and auto give "
                     "the same metrics",
                     search.leaves);
    else if (search.method == BL_ZERO_FORCING && wide)
        bl_error_set(error, "zero forcing needs at least as many receive antennas as streams");
    else if (search.method == BL_PROPAGATION && search.symbols == 1)
        bl_error_set(error, "this is for symbols that are searched jointly, and here each is "
                            "detected alone; use auto");
    else if (search.method == BL_PROPAGATION &&
             !bl_modulation_is_qam(bl_grouping_modulation(&link->format.grouping)))
        bl_error_set(error, "this takes each axis by itself, so --mod must be a square QAM");
    else if (search.method == BL_PROPAGATION && link->detection.metric == BL_L1)
        bl_error_set(error, "this has no --metric l1");
    else
        return true;
    return bl_blame_either(settings, "detector", "detector", error);
}

static bool check_sampling(const bl_link *link, const bl_settings *settings, bl_error *error)
{
    static const char ONLY[] = "this supports the uncorrelated rayleigh channel, not";
    const bl_channel_model *c = &link->channel;
    if (link->sampling != BL_IMPORTANCE)
        return true;
    if (bl_channel_is_correlated(c))
        bl_error_set(error, "%s --%s", ONLY, bl_correlation_option(c));
    else if (c->fading != BL_RAYLEIGH)
        bl_error_set(error, "%s channel %s", ONLY, bl_fading_names[c->fading]);
    else if (!bl_scheme_allows_importance(link->format.grouping.scheme))
        bl_error_set(error, "this has no proposal for --scheme %s",
                     bl_scheme_names[link->format.grouping.scheme]);
    else if (bl_link_is_paced(link) || bl_link_has_drops(link))
        bl_error_set(error, "this needs frames that fade independently and are sent once, so not "
                            "--fading moving, --transmissions or --adapt");
    else if (BL_MIN(c->tx_antennas, c->rx_antennas) > BL_MAX_STREAMS)
        bl_error_set(error, "this supports up to %d antennas on the smaller side", BL_MAX_STREAMS);
    else
        return true;
    return bl_blame_either(settings, "sampling", "sampling", error);
}

/* The pilots and the feedback of V. */
static bool check_knowledge(const bl_link *link, const bl_settings *settings, bl_error *error)
{
    const int nt = link->channel.tx_antennas, streams = link->format.grouping.streams;
    const bl_feedback *f = &link->feedback;
    const char *fault = f->psi_bits   ? "feedback-angles"
                        : f->codebook ? "feedback-codebook"
                                      : "feedback-group";
    if (!bl_format_is_slot(&link->format) && link->format.pilots % streams) {
        bl_error_set(error, "%d streams need a multiple of %d pilots, such as %d", streams, streams,
                     (link->format.pilots / streams + 1) * streams);
        fault = "pilots";
    } else if (!bl_scheme_has_feedback(link->format.grouping.scheme) &&
               (f->psi_bits || f->codebook || f->group)) {
        bl_error_set(error, "%s has no feedback", bl_scheme_names[link->format.grouping.scheme]);
    } else if (f->codebook && !bl_codebook_size(nt, streams)) {
        bl_error_set(error, "this has entries for 2 or 4 transmit antennas, not %d", nt);
    } else {
        return true;
    }
    return bl_blame_either(settings, fault, fault, error);
}

static bool check_frame_size(const bl_link *link, const bl_settings *settings, bl_error *error)
{
    const size_t bytes = bl_link_frame_bytes(link);
    const size_t most = BL_MAX_BATCH_BYTES;
    if (bytes <= most)
        return true;
    bl_error_set(error,
                 "with these antennas%s one frame is %zu MiB of samples, and the limit is %zu MiB",
                 link->ofdm.size ? " and subcarriers" : "", bytes >> 20, most >> 20);
    return bl_blame_either(settings, "frame-bits", "antennas", error);
}

bool bl_resolve_link(bl_config *config, const bl_settings *settings, bl_error *error)
{
    bl_link *link = &config->link;
    /* A choice is read before a later layer can drop it. */
    if (!bl_settings_find(settings, "feedback-codebook"))
        link->feedback.codebook = BL_NO_CODEBOOK;
    return bl_resolve_arrays(&link->channel, settings, error) &&
           bl_resolve_format(config, settings, error) && resolve_receiver(link, settings, error) &&
           bl_resolve_channel(&link->channel, settings, error) &&
           bl_resolve_ofdm(config, settings, error) &&
           bl_resolve_adaptation(link, settings, error) &&
           bl_resolve_time(config, settings, error) && check_sampling(link, settings, error) &&
           check_knowledge(link, settings, error) && bl_resolve_estimator(link, settings, error) &&
           check_detector(link, settings, error) && check_frame_size(link, settings, error);
}
