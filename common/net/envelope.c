#include "net/envelope.h"

#include "base/text.h"
#include "link/batch.h"
#include "link/choices.h"
#include "link/framing.h"
#include "options/reader.h"
#include "options/settings.h"
#include "options/table.h"
#include "options/values.h"
#include "options/writer.h"

#include <math.h>
#include <string.h>
#include <zlib.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "samples cross the wire as they are in memory");

bool bl_is_run_id(const char *text)
{
    const size_t length =
        strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_");
    return length > 0 && length <= BL_MAX_RUN_ID && !text[length];
}

static bool check_run(const char *run, bl_error *error)
{
    return bl_is_run_id(run) ||
           bl_fail(error, "a run's id is 1 to %d letters, digits, - and _", BL_MAX_RUN_ID);
}

static bool check_settings(Beamlink__Setting *const *settings, size_t count, bl_error *error)
{
    enum { LONGEST = 32 * BL_MAX_SWEEP };
    if (count > BL_MAX_SETTINGS)
        return bl_fail(error, "more than %d settings", BL_MAX_SETTINGS);
    for (size_t i = 0; i < count; i++)
        if (strlen(settings[i]->name) > BL_MAX_NAME || strlen(settings[i]->value) > LONGEST ||
            !bl_text_is_printable(settings[i]->name) || !bl_text_is_printable(settings[i]->value))
            return bl_fail(error, "setting %zu is too long, or is not one line of UTF-8", i + 1);
    return true;
}

static bool check_work(const Beamlink__Work *work, bl_error *error)
{
    if (!work || work->frames < 1 || work->frames > BL_MAX_BATCH_FRAMES ||
        work->first_frame > INT64_MAX)
        return bl_fail(error, "a batch has 1 to %d frames, numbered below 2^63",
                       BL_MAX_BATCH_FRAMES);
    if (!(work->snr_db >= BL_LEAST_DB && work->snr_db <= BL_MOST_DB))
        return bl_fail(error, "the SNR must be from %g to %g dB", BL_LEAST_DB, BL_MOST_DB);
    return check_settings(work->settings, work->n_settings, error);
}

static bool check_hello(const Beamlink__Hello *hello, bl_error *error)
{
    if (hello->role != BL_ROLE(TRANSMITTER) && hello->role != BL_ROLE(RECEIVER))
        return bl_fail(error, "a worker is a TRANSMITTER or a RECEIVER");
    if (hello->credit < 1 || hello->credit > BL_MAX_CREDIT)
        return bl_fail(error, "a worker's credit is from 1 to %d", BL_MAX_CREDIT);
    if (strlen(hello->name) > BL_MAX_NAME || !bl_text_is_printable(hello->name))
        return bl_fail(error, "a worker's name is one line of up to %d bytes of UTF-8",
                       BL_MAX_NAME);
    return check_settings(hello->only, hello->n_only, error);
}

static bool check_seconds(double seconds, bl_error *error)
{
    return (seconds >= 0 && seconds < 1e9) || bl_fail(error, "a time is negative or not finite");
}

static bool check_body(const bl_envelope *e, bl_error *error)
{
    switch (e->body_case) {
    case BL_BODY(START):
        return check_run(e->start->run, error) &&
               (!*e->start->search || check_run(e->start->search, error)) &&
               check_settings(e->start->settings, e->start->n_settings, error);
    case BL_BODY(FETCH):
    case BL_BODY(STOP):
        return check_run(e->fetch->run, error);
    case BL_BODY(REPORT):
        return check_run(e->report->run, error) &&
               ((e->report->state >= BL_STATE(RUNNING) && e->report->state <= BL_STATE(FAILED)) ||
                bl_fail(error, "a report has an unknown state"));
    case BL_BODY(CARRY):
        return check_work(e->carry->work, error);
    case BL_BODY(TRANSMIT):
    case BL_BODY(RECEIVE):
        return check_work(e->transmit, error);
    case BL_BODY(HELLO):
        return check_hello(e->hello, error);
    case BL_BODY(WELCOME):
        return check_seconds(e->welcome->patience, error);
    case BL_BODY(DONE):
        return check_seconds(e->done->seconds, error);
    case BEAMLINK__ENVELOPE__BODY__NOT_SET:
        return bl_fail(error, "the message has no body that this version knows");
    default:
        return true;
    }
}

bl_envelope *bl_envelope_unpack(const void *bytes, size_t size, bl_rejection *rejection,
                                bl_error *error)
{
    bl_envelope *e =
        size <= BL_MAX_ENVELOPE_BYTES ? beamlink__envelope__unpack(NULL, size, bytes) : NULL;
    *rejection = (bl_rejection){e ? e->ticket : 0, BL_CAUSE(BAD_REQUEST)};
    if (!e) {
        bl_error_set(error, "%zu bytes that are %s", size,
                     size > BL_MAX_ENVELOPE_BYTES ? "over the limit for an envelope"
                                                  : "not an envelope");
    } else if (e->protocol != BL_PROTOCOL) {
        rejection->cause = BL_CAUSE(WRONG_PROTOCOL);
        bl_error_set(error,
                     "protocol version mismatch: Beamlink %s speaks version %d, and its peer "
                     "sent version %u",
                     BL_VERSION, BL_PROTOCOL, e->protocol);
    } else if (check_body(e, error)) {
        return e;
    }
    bl_envelope_free(e);
    return NULL;
}

void bl_envelope_free(bl_envelope *envelope)
{
    beamlink__envelope__free_unpacked(envelope, NULL);
}

bool bl_wire_settings_init(bl_wire_settings *wire, const bl_config *config, bool link_only,
                           bl_error *error)
{
    json_t *object = bl_config_to_json(config);
    wire->settings.count = 0;
    const bool ok = bl_config_json_to_settings(object, &wire->settings, error);
    json_decref(object);
    if (link_only)
        for (size_t i = 0; i < bl_plan_flags.count; i++)
            bl_settings_drop(&wire->settings, bl_flag_at(&bl_plan_flags, i)->name);
    wire->count = (size_t)wire->settings.count;
    for (size_t i = 0; i < wire->count; i++) {
        beamlink__setting__init(&wire->items[i]);
        wire->items[i].name = (char *)wire->settings.items[i].flag->name;
        wire->items[i].value = wire->settings.items[i].value;
        wire->pointers[i] = &wire->items[i];
    }
    return ok;
}

bool bl_config_from_wire(bl_config *config, Beamlink__Setting *const *settings, size_t count,
                         bl_error *error)
{
    bl_settings read = {0};
    bool ok = true;
    for (size_t i = 0; i < count; i++) {
        if (!ok)
            break;
        ok = bl_config_setting(&read, settings[i]->name, settings[i]->value, error);
    }
    ok = ok && bl_config_from_settings(config, &read, error);
    bl_settings_free(&read);
    return ok && bl_config_check_chain(config, error) &&
           ((!*config->channel_file && !*config->paths_file) ||
            config->link.channel.fading == BL_RECORDED ||
            bl_fail(error, "a daemon opens no channel-file; send the matrices and their digest"));
}

bool bl_choice_from_wire(const Beamlink__Work *work, const bl_link *link, bl_choice *choice,
                         bl_error *error)
{
    *choice = (bl_choice){.streams = (int)BL_MIN(work->streams, INT16_MAX),
                          .mcs = (int)BL_MIN(work->mcs, INT16_MAX)};
    return bl_link_offers(link, *choice) ||
           bl_fail(error, "this link has no format with %u streams and MCS %u", work->streams,
                   work->mcs);
}

bool bl_batch_from_wire(const Beamlink__Work *work, const bl_link *link, bl_batch *batch,
                        bl_error *error)
{
    const int most = bl_link_batch_frames(link, BL_MAX_BATCH_BYTES);
    *batch = (bl_batch){work->snr_db, work->first_frame, (int)work->frames};
    if (batch->frames > most)
        return bl_fail(error, "a batch of this link has at most %d frames", most);
    if (!bl_check_attempts(work, link, error))
        return false;
    return !work->payload.len || work->payload.len == work->frames * bl_link_sizes(link).bytes ||
           bl_fail(error, "the payload has %zu bytes, which is not its frames' size",
                   work->payload.len);
}

bool bl_check_complex(const char *what, const void *bytes, size_t size, size_t count,
                      bl_error *error)
{
    if (size != count * sizeof(float complex))
        return bl_fail(error, "%s: expected %zu bytes, got %zu", what,
                       count * sizeof(float complex), size);
    /* As integers, larger magnitudes, infinities and NaNs all carry into the top bit. */
    const uint32_t headroom = 0x80000000 - 0x5368D4A5; /* 1e12f */
    uint32_t carries = 0;
    for (size_t i = 0; i < 2 * count; i++) {
        uint32_t word;
        memcpy(&word, (const char *)bytes + sizeof word * i, sizeof word);
        carries |= (word & INT32_MAX) + headroom;
    }
    return !(carries >> 31) || bl_fail(error, "%s: a value is not finite, or is above 1e12", what);
}

bool bl_check_recording(const bl_link *link, const void *bytes, size_t size, bl_error *error)
{
    const bl_channel_model *model = &link->channel;
    return bl_check_complex("the channel matrices", bytes, size,
                            model->recorded_count * bl_recorded_entries(model), error) &&
           (!size || crc32_z(0, bytes, size) == model->recorded_crc ||
            bl_fail(error, "the channel matrices do not have the CRC-32 in channel-digest"));
}

bool bl_check_soft(ProtobufCBinaryData soft, const bl_link *link, int frames, bl_error *error)
{
    const size_t count = (size_t)frames * bl_link_sizes(link).soft;
    if (soft.len != count * sizeof(float))
        return bl_fail(error, "expected the soft buffers of %d frames", frames);
    const float *values = (const float *)soft.data;
    int are_sound = 1;
    for (size_t i = 0; i < count; i++)
        are_sound &= fabsf(values[i]) < 1e12f;
    return are_sound ||
           bl_fail(error, "a soft buffer has a value that is not finite, or too large");
}

bool bl_check_attempts(const Beamlink__Work *work, const bl_link *link, bl_error *error)
{
    if (!work->n_payload_numbers && !work->versions.len && !work->combines && !work->soft.len)
        return true;
    if (!bl_link_has_harq(link) &&
        (!bl_link_adapts(link) || work->versions.len || work->combines || work->soft.len))
        return bl_fail(error, "the work has attempts, but its link has no HARQ");
    if ((work->n_payload_numbers && work->n_payload_numbers != work->frames) ||
        (work->versions.len && work->versions.len != work->frames))
        return bl_fail(error, "expected a payload's number and a version for each frame");
    for (size_t i = 0; i < work->versions.len; i++)
        if (work->versions.data[i] >=
            (bl_format_is_slot(&link->format) ? BL_REDUNDANCY_VERSIONS : 1))
            return bl_fail(error, "this link has no redundancy version %d", work->versions.data[i]);
    return !work->soft.len || bl_check_soft(work->soft, link, (int)work->frames, error);
}

bl_transmission bl_transmission_from_wire(const Beamlink__Work *work, const bl_link *link,
                                          bl_batch batch)
{
    bl_transmission transmission =
        bl_first_transmission(link, batch, work->payload.len ? work->payload.data : NULL);
    transmission.payloads.numbers = work->n_payload_numbers ? work->payload_numbers : NULL;
    transmission.versions = work->versions.len ? work->versions.data : NULL;
    return transmission;
}

bool bl_check_frame_results(const Beamlink__Done *done, const bl_link *link, int frames,
                            bool wants_decoded, bl_error *error)
{
    const size_t count = (size_t)frames;
    if ((wants_decoded || done->n_errors != count) &&
        done->decoded.len != count * bl_link_sizes(link).bytes)
        return bl_fail(error, "expected %s of %d frames",
                       wants_decoded ? "the decoded bits" : "the errors or the decoded bits",
                       frames);
    if (link->detection.counting && done->n_multiplications != count)
        return bl_fail(error, "expected the multiplications of %d frames", frames);
    if (bl_format_code_sizes(&link->format).blocks && done->n_iterations != count)
        return bl_fail(error, "expected the iterations of %d frames", frames);
    for (size_t i = 0; i < done->n_errors; i++)
        if (done->errors[i] > link->format.frame_bits)
            return bl_fail(error, "a frame has more errors than bits");
    for (size_t i = 0; i < done->n_multiplications; i++)
        if (done->multiplications[i] >> 50)
            return bl_fail(error, "a frame has more multiplications than could have been done");
    return true;
}
