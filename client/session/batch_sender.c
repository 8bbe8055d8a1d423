#include "session/batch_sender.h"

#include "base/interrupt.h"
#include "base/log.h"
#include "base/memory.h"
#include "link/chain/chain.h"
#include "link/payload.h"
#include "link/replay.h"
#include "run/embedded.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <uv.h>

enum { BATCH_BYTES = 8 << 20, MOST_PARTS = BL_MAX_BATCH_FRAMES / BL_LANES };

/* One thread's part of a batch. */
typedef struct {
    bl_chain *chain;
    bl_fading_source source;
    bl_transmission transmission;
    float *soft;
    const atomic_bool *cancel;
    bl_frame_results results;
    uv_thread_t thread;
    bool has_thread, is_done;
} thread_part;

struct bl_batch_sender {
    bl_arena arena;
    bl_backend *backend;
    const bl_link *link;
    bl_link chosen;       /* that link, in the format of the frames in hand */
    bl_frame_sizes sizes; /* of those */
    const float complex *recording;
    bl_capture *capture;
    int frames;
    uint8_t *scrambled;
    int part_count; /* here */
    thread_part parts[MOST_PARTS];
    bl_wire_settings wire; /* on the daemons */
    float complex *replayed;
    bool was_heard;
};

/* The first chain shows how many fit in memory. */
static bool create_parts(bl_batch_sender *c, int wanted, bl_error *error)
{
    c->part_count = wanted;
    for (int i = 0; i < c->part_count; i++) {
        thread_part *part = &c->parts[i];
        part->chain = bl_chain_create(&c->arena, c->backend->kernels, c->link);
        part->source.recording = c->recording;
        part->results.errors = BL_TAKE(&c->arena, (size_t)c->frames, uint32_t);
        if (i == 0)
            c->part_count = bl_memory_fits(&c->arena, wanted, error);
    }
    return c->part_count > 0;
}

bl_batch_sender *bl_batch_sender_create(bl_backend *backend, const bl_config *config,
                                        const float complex *recording, bl_capture *capture,
                                        bl_error *error)
{
    bl_batch_sender *c = calloc(1, sizeof *c);
    if (!c) {
        bl_error_set(error, "out of memory");
        return NULL;
    }
    c->backend = backend;
    c->link = &config->link;
    c->chosen = config->link;
    c->sizes = bl_link_sizes(c->link);
    c->recording = recording;
    c->capture = capture;
    const int block = bl_link_block_frames(c->link);
    /* The size of a batch decides when failed frames are sent again, so it is the same for wide
     * frames. */
    const int least = BL_MIN(BL_LANES, bl_link_batch_frames(c->link, BL_MAX_BATCH_BYTES));
    c->frames = BL_MAX(bl_link_batch_frames(c->link, BATCH_BYTES), least);
    c->scrambled = BL_TAKE(&c->arena, (size_t)c->frames * c->sizes.bytes, uint8_t);
    if (backend->is_remote) /* pages that no batch uses cost nothing */
        c->replayed = BL_TAKE(
            &c->arena, c->link->channel.recorded_count * bl_recorded_entries(&c->link->channel),
            float complex);
    if ((backend->is_remote ||
         create_parts(c, BL_MIN(BL_MIN(backend->threads, MOST_PARTS), c->frames / block), error)) &&
        (!c->arena.failed || bl_fail(error, "out of memory")) &&
        bl_wire_settings_init(&c->wire, config, true, error))
        return c;
    bl_batch_sender_destroy(c);
    return NULL;
}

void bl_batch_sender_destroy(bl_batch_sender *sender)
{
    if (!sender)
        return;
    bl_settings_free(&sender->wire.settings);
    bl_arena_release(&sender->arena);
    free(sender);
}

int bl_batch_sender_frames(const bl_batch_sender *sender)
{
    return sender->frames;
}

static void send_part(void *argument)
{
    thread_part *s = argument;
    s->is_done =
        bl_chain_send(s->chain, s->source, &s->transmission, s->soft, s->cancel, s->results, NULL);
}

static bool send_embedded(bl_batch_sender *c, const bl_transmission *all, float *soft,
                          uint8_t *decoded, bool captures, bl_error *error)
{
    const bl_batch batch = all->air;
    const int block = bl_link_block_frames(c->link), blocks = (batch.frames + block - 1) / block;
    /* A capture reads what the first chain has done, so then that one does it all. */
    const int each = captures ? batch.frames : (blocks + c->part_count - 1) / c->part_count * block;
    thread_part *end = c->parts;
    for (size_t done = 0; done < (size_t)batch.frames; done += (size_t)each, end++) {
        end->transmission = bl_transmission_part(all, done, each);
        end->cancel = &bl_interrupted;
        end->soft = soft ? soft + done * c->sizes.soft : NULL;
        end->results.decoded = decoded + done * c->sizes.bytes;
        end->has_thread = done && uv_thread_create(&end->thread, send_part, end) == 0;
    }
    for (thread_part *s = c->parts; s < end; s++)
        if (s->has_thread)
            uv_thread_join(&s->thread);
        else
            send_part(s);
    if (bl_interrupted)
        return bl_fail(error, "interrupted");
    for (const thread_part *s = c->parts; s < end; s++)
        if (!s->is_done)
            return bl_fail(error, "out of memory");
    if (captures)
        bl_capture_add(c->capture, batch, bl_chain_signals(c->parts[0].chain));
    return true;
}

/* Waits for missing workers, and for a daemon that has answered before. */
static bl_message *ask_patiently(bl_batch_sender *c, bl_envelope *request, bl_error *error)
{
    bl_remote *remote = &c->backend->remote;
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

static bool read_answer(bl_batch_sender *c, bl_message *answer, bl_batch batch, uint8_t *decoded,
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

/* A receiver that has found no error returns no soft buffers. */
static bool read_soft(const bl_batch_sender *c, const bl_message *answer, int frames, float *soft,
                      bl_error *error)
{
    const ProtobufCBinaryData returned = answer->envelope->carried->soft;
    if (!soft || !returned.len)
        return true;
    if (!bl_check_soft(returned, &c->chosen, frames, error))
        return false;
    memcpy(soft, returned.data, returned.len);
    return true;
}

static bool send_remote(bl_batch_sender *c, const bl_transmission *all, float *soft,
                        uint8_t *decoded, bool captures, bl_error *error)
{
    const bl_batch batch = all->air;
    const size_t frames = (size_t)batch.frames, entries = bl_recorded_entries(&c->link->channel);
    const bl_snapshot_range needed = bl_batch_recorded_range(c->link, batch);
    const bl_fading_source whole = {.recording = c->recording};
    for (size_t i = 0; i < needed.count; i++)
        memcpy(c->replayed + i * entries,
               bl_recorded_frame(&c->link->channel, whole, needed.first + (int64_t)i),
               entries * sizeof *c->replayed);
    Beamlink__Work work = BEAMLINK__WORK__INIT;
    Beamlink__Carry carry = BEAMLINK__CARRY__INIT;
    work.n_settings = c->wire.count;
    work.settings = c->wire.pointers;
    work.snr_db = batch.snr_db;
    work.first_frame = batch.first_frame;
    work.frames = (uint32_t)frames;
    work.streams = (uint32_t)all->format->choice.streams;
    work.mcs = (uint32_t)all->format->choice.mcs;
    work.matrices = bl_complex_bytes(c->replayed, needed.count * entries);
    work.payload = (ProtobufCBinaryData){.len = all->payloads.bytes ? frames * c->sizes.bytes : 0,
                                         .data = (uint8_t *)all->payloads.bytes};
    if (soft) {
        work.versions = (ProtobufCBinaryData){.len = frames, .data = (uint8_t *)all->versions};
        work.combines = true;
        work.soft = (ProtobufCBinaryData){.len = frames * c->sizes.soft * sizeof *soft,
                                          .data = (uint8_t *)soft};
    }
    carry.work = &work;
    carry.capture = captures;
    bl_message *answer = ask_patiently(c, BL_ENVELOPE(0, CARRY, carry, &carry), error);
    const bool ok = answer && read_answer(c, answer, batch, decoded, captures, error) &&
                    read_soft(c, answer, batch.frames, soft, error);
    bl_message_free(answer);
    return ok;
}

static bool send_all(bl_batch_sender *c, const bl_transmission *all, float *soft, uint8_t *decoded,
                     bl_error *error)
{
    for (size_t done = 0; done < (size_t)all->air.frames;) {
        /* A capture takes one block of frames at a time. */
        const int wanted = c->capture ? bl_capture_wants(c->capture) : 0;
        const bl_transmission part = bl_transmission_part(
            all, done, wanted ? BL_MIN(wanted, bl_link_block_frames(c->link)) : all->air.frames);
        if (!(c->backend->is_remote ? send_remote : send_embedded)(
                c, &part, soft ? soft + done * c->sizes.soft : NULL,
                decoded + done * c->sizes.bytes, wanted > 0, error))
            return false;
        done += (size_t)part.air.frames;
    }
    return true;
}

bool bl_batch_sender_send(bl_batch_sender *sender, bl_batch batch, const uint8_t *payload,
                          uint8_t *decoded, bl_error *error)
{
    const bl_transmission all = bl_first_transmission(&sender->chosen, batch, payload);
    return send_all(sender, &all, NULL, decoded, error);
}

/* Sends frames of the format in hand. `history` has their own first times, failures and soft
 * buffers, or only NULLs. */
static bool send_scrambled(bl_batch_sender *c, bl_batch batch, const uint8_t *payload,
                           bl_attempts history, uint8_t *decoded, bl_error *error)
{
    const size_t size = (size_t)batch.frames * c->sizes.bytes;
    uint8_t versions[BL_MAX_PROCESSES];
    bl_transmission all = bl_first_transmission(&c->chosen, batch, c->scrambled), scrambling = all;
    if (history.soft) {
        /* Attempts that are combined must be scrambled alike, whatever their times and SNRs. */
        assert(batch.frames <= BL_MAX_PROCESSES);
        scrambling.payloads =
            (bl_payloads){.key = bl_philox_key(c->link->seed, 0), .numbers = history.first_times};
        for (int frame = 0; frame < batch.frames; frame++)
            versions[frame] = bl_attempt_version(&c->link->format, history.failures[frame]);
        all.versions = versions;
    }
    memcpy(c->scrambled, payload, size);
    if (!bl_payload_scramble(c->backend->kernels, &scrambling, c->scrambled))
        return bl_fail(error, "out of memory");
    if (!send_all(c, &all, history.soft, decoded, error))
        return false;
    for (size_t i = 0; i < size; i++)
        decoded[i] ^= c->scrambled[i] ^ payload[i];
    return true;
}

bool bl_batch_sender_send_scrambled(bl_batch_sender *sender, bl_batch batch, const uint8_t *payload,
                                    const bl_attempts *attempts, uint8_t *decoded, bl_error *error)
{
    bl_batch_sender *c = sender;
    if (!attempts || !attempts->decisions)
        return send_scrambled(c, batch, payload, attempts ? *attempts : (bl_attempts){0}, decoded,
                              error);
    const size_t stride = bl_link_sizes(c->link).bytes;
    for (size_t i = 0; i < (size_t)batch.frames; i++) {
        const bl_attempts own = {.first_times = attempts->first_times + i,
                                 .failures = attempts->failures + i,
                                 .soft = attempts->soft ? attempts->soft + i * attempts->soft_size
                                                        : NULL};
        c->chosen = bl_link_with_choice(c->link, attempts->decisions[i].choice);
        c->sizes = bl_link_sizes(&c->chosen);
        if (!send_scrambled(c, bl_batch_part(batch, i, 1), payload + i * stride, own,
                            decoded + i * stride, error))
            return false;
    }
    return true;
}

bl_arq_spec bl_arq_spec_for_link(bl_arq_spec spec, const bl_link *link)
{
    spec.shares_frames = bl_format_is_slot(&link->format) || bl_link_adapts(link);
    if (link->harq.transmissions) {
        spec.has_crc = true;
        spec.retries = link->harq.transmissions - 1;
    }
    if (bl_link_has_harq(link)) {
        spec.burst = BL_MIN(spec.burst, link->harq.processes);
        spec.soft = bl_link_largest_sizes(link).soft;
    } else if (bl_link_adapts(link)) {
        spec.burst = 1;
    }
    return spec;
}
