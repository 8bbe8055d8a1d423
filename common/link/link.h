/* Everything that decides what happens to a frame, and the sizes that follow from it.
 *
 * The stages exchange plain arrays, which are also what crosses the wire:
 *   samples   blocks of 32 frames (the last may have fewer), each [time][antenna][frame];
 *   matrices  [frame][row][column], or with OFDM blocks of [subcarrier][row][column][frame];
 *   bytes     [frame][byte], first bit highest, each frame filled up with zeros. */
#pragma once

#include "channel/model.h"
#include "detect/detector.h"
#include "fec/code.h"
#include "mimo/feedback.h"
#include "ofdm/pilots.h"

typedef enum { BL_DIRECT, BL_IMPORTANCE } bl_sampling;

/* What the receiver does about interference between the streams. */
typedef enum { BL_MMSE, BL_ML } bl_receiver_kind;

typedef struct {
    bl_channel_model channel;
    bl_grouping grouping;
    bl_modulation modulation;
    bl_code code;
    size_t frame_bits;
    uint64_t interleaver_seed, seed;
    bl_receiver_kind receiver;
    bl_detection detection;
    bl_sampling sampling;
    bl_ofdm ofdm;
    int pilots; /* without any, the receiver is told H V */
    bl_feedback feedback;
} bl_link;

/* Consecutive frames at one SNR. */
typedef struct {
    double snr_db;
    uint64_t first_frame;
    int frames;
} bl_batch;

enum { BL_MAX_BATCH_FRAMES = 4096, BL_MAX_BATCH_BYTES = 128 << 20 };

/* The sizes of one frame. */
typedef struct {
    size_t bytes;
    size_t coded_bits, padded_bits;
    size_t codewords, slots; /* of data, on all subcarriers together */
    size_t subcarriers;      /* used; the flat link has one */
    size_t symbols;          /* slots of each subcarrier, with the pilots */
    size_t samples;          /* of one antenna, with the prefixes: the frame's air time */
    size_t sent, received;   /* samples of all antennas */
    size_t channel, precoder, effective; /* entries of every H, V and H V that is handed over */
} bl_frame_sizes;

bl_frame_sizes bl_link_sizes(const bl_link *link);

static inline bl_code_sizes bl_link_code_sizes(const bl_link *link)
{
    return bl_codec_of(&link->code)->sizes(&link->code, link->frame_bits);
}

/* The room that one frame needs on the hop where it needs most. */
size_t bl_link_frame_bytes(const bl_link *link);

/* The most frames that fit in this many bytes, but at least one, and whole blocks. */
int bl_link_batch_frames(const bl_link *link, size_t bytes);

/* Information bits a slot, at the code's rate. */
double bl_link_efficiency(const bl_link *link);

/* Whether the receiver searches all of a codeword's symbols at once. */
static inline bool bl_link_detects_jointly(const bl_link *link)
{
    return link->receiver == BL_ML || link->grouping.scheme == BL_OPEN_LOOP;
}

/* Whether only the signs of the metrics matter. */
static inline bool bl_link_detects_hard(const bl_link *link)
{
    return !bl_code_is_soft(&link->code) && !link->detection.is_complete;
}

/* Whether both ends know the channel exactly, as far as the scheme needs them to. */
bool bl_link_has_perfect_csi(const bl_link *link);

/* The groups as the receiver searches them. */
void bl_link_receiver_layout(const bl_link *link, bl_layout *layout);

/* Stages of an earlier revision would misread the link, or refuse it. */
enum { BL_LAZY_REVISION = 3, BL_REVISION = 7 };
unsigned bl_link_revision(const bl_link *link);

/* N0 */
double bl_link_noise(const bl_link *link, double snr_db);

/* Whether the receiver adds the interference from paths beyond the cyclic prefix to N0. It does so
 * for a decoder that relies on the LLRs' scale. */
bool bl_link_allows_for_interference(const bl_link *link);

/* The mean power that it adds, at one antenna. This is too slow to find for every batch. */
double bl_link_interference(const bl_link *link);

/* What the receiver takes for the noise: N0, and that interference. For a decoder that relies on
 * the LLRs' scale, it also includes what the error in H V adds. */
double bl_link_receiver_noise(const bl_link *link, double interference, double snr_db);

/* The next block of frames in a batch, after `done` of them. */
static inline bl_batch bl_batch_part(bl_batch batch, size_t done, int most)
{
    const int left = batch.frames - (int)done;
    return (bl_batch){.snr_db = batch.snr_db,
                      .first_frame = batch.first_frame + done,
                      .frames = left < most ? left : most};
}

static inline bl_draw bl_batch_draw(const bl_link *link, bl_batch batch, bl_purpose purpose)
{
    return (bl_draw){.key = bl_philox_key(link->seed, batch.snr_db),
                     .purpose = purpose,
                     .frame = batch.first_frame};
}

/* Fading that moves in time is the same at every SNR, so that the SNR may change on the way. */
static inline bl_draw bl_batch_fading_draw(const bl_link *link, bl_batch batch)
{
    batch.snr_db = bl_fading_moves(&link->channel) ? 0 : batch.snr_db;
    return bl_batch_draw(link, batch, BL_DRAW_FADING);
}

static inline bl_pilots bl_link_pilots(const bl_link *link)
{
    return (bl_pilots){.count = link->pilots,
                       .streams = link->grouping.streams,
                       .subcarriers = link->ofdm.size ? link->ofdm.used : 1};
}

/* Codeword c is on subcarrier c mod U. From a bit's number in that order, which is that of time, to
 * its place, which counts through one subcarrier's codewords after another's. */
uint32_t bl_link_place(const bl_frame_sizes *sizes, uint32_t bit);

/* Where each coded or padding bit is sent. NULL if out of memory. */
const uint32_t *bl_link_places(const bl_link *link, bl_arena *arena);

/* Which word is sent at each place: one of the encoder's, or one of the padding's, which follow
 * them. NULL if out of memory. */
const uint32_t *bl_link_sources(const bl_link *link, const uint32_t *places, bl_arena *arena);

/* The codewords that a stage works on at a time, so that they stay in the first-level cache. */
size_t bl_link_chunk(const bl_link *link);

/* The slots that hold a chunk, or the pilots. */
size_t bl_link_chunk_slots(const bl_link *link);
