#include "session/carrier.h"

#include "base/log.h"
#include "link/chain.h"
#include "run/embedded.h"
#include "session/interrupt.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <uv.h>

enum { BATCH_BYTES = 8 << 20 };

/* One thread's part of a batch. */
typedef struct {
    bl_chain *chain;
    bl_fading_source source;
    bl_batch batch;
    const uint8_t *payload;
    bl_verdicts verdicts;
    uv_thread_t thread;
    bool has_thread;
} share;

struct bl_carrier {
    bl_arena arena;
    bl_venue *venue;
    const bl_link *link;
    bl_frame_sizes sizes;
    const float complex *recording;
    bl_capture *capture;
    int frames;
    int share_count; /* here */
    share shares[BL_MAX_BATCH_FRAMES / BL_LANES];
    bl_wire_settings wire; /* on the daemons */
    float complex *replayed;
    bool was_heard;
};

bl_carrier *bl_carrier_create(bl_venue *venue, const bl_config *config,
                              const float complex *recording, bl_capture *capture, bl_error *error)
{
    bl_carrier *c = calloc(1, sizeof *c);
    if (!c) {
        bl_error_set(error, "out of memory");
        return NULL;
    }
    c->venue = venue;
    c->link = &config->link;
    c->sizes = bl_link_sizes(c->link);
    c->recording = recording;
    c->capture = capture;
    const int group = BL_MIN(BL_LANES, bl_link_batch_frames(c->link, BL_MAX_BATCH_BYTES));
    c->frames = BL_MAX(bl_link_batch_frames(c->link, BATCH_BYTES), group);
    c->replayed = BL_TAKE(&c->arena, (size_t)c->frames * c->sizes.channel, float complex);
    c->share_count = venue->is_remote ? 0 : BL_MIN(venue->threads, c->frames / group);
    for (share *s = c->shares; s < c->shares + c->share_count; s++) {
        s->chain = bl_chain_create(&c->arena, venue->kernels, c->link);
        s->source.recording = recording;
        s->verdicts.errors = BL_TAKE(&c->arena, (size_t)c->frames, uint32_t);
    }
    if ((!c->arena.failed || bl_fail(error, "out of memory")) &&
        bl_wire_settings_init(&c->wire, config, true, error))
        return c;
    bl_carrier_destroy(c);
    return NULL;
}

void bl_carrier_destroy(bl_carrier *carrier)
{
    if (!carrier)
        return;
    bl_settings_free(&carrier->wire.settings);
    bl_arena_release(&carrier->arena);
    free(carrier);
}

int bl_carrier_frames(const bl_carrier *carrier)
{
    return carrier->frames;
}

static void carry_share(void *argument)
{
    share *s = argument;
    bl_chain_run(s->chain, s->source, s->batch, s->payload, &bl_interrupted, s->verdicts, NULL);
}

static bool carry_here(bl_carrier *c, bl_batch batch, const uint8_t *payload, uint8_t *decoded,
                       bool captures, bl_error *error)
{
    const int groups = (batch.frames + BL_LANES - 1) / BL_LANES;
    const int each = (groups + c->share_count - 1) / c->share_count * BL_LANES;
    share *end = c->shares;
    for (size_t done = 0; done < (size_t)batch.frames; done += (size_t)each, end++) {
        end->batch = bl_batch_part(batch, done, each);
        end->payload = payload ? payload + done * c->sizes.bytes : NULL;
        end->verdicts.decoded = decoded + done * c->sizes.bytes;
        end->has_thread = done && uv_thread_create(&end->thread, carry_share, end) == 0;
    }
    for (share *s = c->shares; s < end; s++)
        if (s->has_thread)
            uv_thread_join(&s->thread);
        else
            carry_share(s);
    if (bl_interrupted)
        return bl_fail(error, "interrupted");
    if (captures)
        bl_capture_add(c->capture, batch, bl_chain_signals(c->shares[0].chain));
    return true;
}

/* Waits for missing workers, and for a daemon that has answered before. */
static bl_message *insist(bl_carrier *c, bl_envelope *request, bl_error *error)
{
    bl_remote *remote = &c->venue->remote;
    for (bool told = false;; told = true) {
        bl_error why;
        bl_message *answer = bl_remote_ask(remote, request, BL_BODY(CARRIED), &why);
        c->was_heard |= !remote->was_silent;
        if (answer)
            return answer;
        if (bl_interrupted ||
            (remote->was_silent ? !c->was_heard : remote->cause != BL_CAUSE(NOT_NOW))) {
            *error = why;
            return NULL;
        }
        if (!told)
            bl_log("waiting: %s", why.text);
        usleep(200000);
    }
}

static bool unload(bl_carrier *c, bl_message *answer, bl_batch batch, uint8_t *decoded,
                   bool captures, bl_error *error)
{
    const Beamlink__Carried *carried = answer->envelope->carried;
    const size_t frames = (size_t)batch.frames;
    float complex *samples = zmq_msg_data(&answer->samples);
    if (carried->decoded.len != frames * c->sizes.bytes)
        return bl_fail(error, "the daemon returned %zu bytes for %zu frames", carried->decoded.len,
                       frames);
    memcpy(decoded, carried->decoded.data, carried->decoded.len);
    if (!captures)
        return true;
    if (!bl_check_complex("the daemon's H", carried->channels.data, carried->channels.len,
                          frames * c->sizes.channel, error) ||
        !bl_check_complex("the daemon's samples", samples, zmq_msg_size(&answer->samples),
                          frames * (c->sizes.sent + c->sizes.received), error))
        return false;
    bl_capture_add(c->capture, batch,
                   &(bl_signals){.h = (float complex *)carried->channels.data,
                                 .sent = samples,
                                 .received = samples + frames * c->sizes.sent});
    return true;
}

static bool carry_there(bl_carrier *c, bl_batch batch, const uint8_t *payload, uint8_t *decoded,
                        bool captures, bl_error *error)
{
    const size_t frames = (size_t)batch.frames, recorded = c->link->channel.recorded_count,
                 entries = c->sizes.channel;
    for (size_t i = 0; i < BL_MIN(frames, recorded); i++)
        memcpy(c->replayed + i * entries,
               c->recording + (batch.first_frame + i) % recorded * entries,
               entries * sizeof *c->replayed);
    Beamlink__Work work = BEAMLINK__WORK__INIT;
    Beamlink__Carry carry = BEAMLINK__CARRY__INIT;
    work.n_settings = c->wire.count;
    work.settings = c->wire.pointers;
    work.snr_db = batch.snr_db;
    work.first_frame = batch.first_frame;
    work.frames = (uint32_t)frames;
    work.matrices = bl_complex_bytes(c->replayed, BL_MIN(frames, recorded) * entries);
    work.payload = (ProtobufCBinaryData){payload ? frames * c->sizes.bytes : 0, (uint8_t *)payload};
    carry.work = &work;
    carry.capture = captures;
    bl_message *answer = insist(c, BL_ENVELOPE(0, CARRY, carry, &carry), error);
    const bool ok = answer && unload(c, answer, batch, decoded, captures, error);
    bl_message_free(answer);
    return ok;
}

bool bl_carrier_carry(bl_carrier *carrier, bl_batch batch, const uint8_t *payload, uint8_t *decoded,
                      bl_error *error)
{
    bl_carrier *c = carrier;
    for (size_t done = 0; done < (size_t)batch.frames;) {
        /* A capture takes one group of frames at a time. */
        const int wanted = c->capture ? bl_capture_wants(c->capture) : 0;
        const bl_batch part =
            bl_batch_part(batch, done, wanted ? BL_MIN(wanted, BL_LANES) : batch.frames);
        const size_t offset = done * c->sizes.bytes;
        if (!(c->venue->is_remote ? carry_there : carry_here)(
                c, part, payload ? payload + offset : NULL, decoded + offset, wanted > 0, error))
            return false;
        done += (size_t)part.frames;
    }
    return true;
}
