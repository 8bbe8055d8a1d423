/* Sends frames through the stages of a link, one by one, and counts the bit errors. Put a channel
 * or a detector of your own in the place of any call. In the installed copy of this directory:
 *   export PKG_CONFIG_PATH="$PWD/../../../lib/pkgconfig"
 *   cc stages.c $(pkg-config --cflags --libs beamlink) -o "${TMPDIR:-/tmp}/stages"
 *   "${TMPDIR:-/tmp}/stages" */
#include <beamlink/beamlink.h>

#include <complex.h>
#include <stdio.h>
#include <stdlib.h>

/* The default link has two antennas on each side, and two streams. */
enum { ANTENNAS = 2, STREAMS = 2, FRAMES = 4000 };

/* One value for each frame, with the shapes that the header gives. */
typedef struct {
    size_t frame_bits;
    uint8_t *bits, *decoded;
    float *x, *y, *llrs;
    float complex h[FRAMES][ANTENNAS][ANTENNAS];
    float complex v[FRAMES][ANTENNAS][STREAMS], hv[FRAMES][ANTENNAS][STREAMS];
} frames;

/* Returns 0 if there was memory for all the arrays. */
static int allocate(frames *f, const beamlink_link *link)
{
    const size_t samples = (size_t)beamlink_link_size(link, "samples") * ANTENNAS * FRAMES;
    f->frame_bits = (size_t)beamlink_link_size(link, "frame_bits");
    f->bits = calloc(FRAMES, f->frame_bits);
    f->decoded = calloc(FRAMES, f->frame_bits);
    f->x = calloc(2 * samples, sizeof(float));
    f->y = calloc(2 * samples, sizeof(float));
    f->llrs = calloc((size_t)beamlink_link_size(link, "sent_bits") * FRAMES, sizeof *f->llrs);
    return !(f->bits && f->decoded && f->x && f->y && f->llrs);
}

static void release(frames *f)
{
    free(f->bits);
    free(f->decoded);
    free(f->x);
    free(f->y);
    free(f->llrs);
}

/* The receiver knows the channel exactly here. An estimate of your own would go in its place. */
static void multiply_h_by_v(frames *f)
{
    for (size_t frame = 0; frame < FRAMES; frame++)
        for (int row = 0; row < ANTENNAS; row++)
            for (int stream = 0; stream < STREAMS; stream++) {
                float complex sum = 0;
                for (int k = 0; k < ANTENNAS; k++)
                    sum += f->h[frame][row][k] * f->v[frame][k][stream];
                f->hv[frame][row][stream] = sum;
            }
}

/* `first` numbers the frames, so that each call gets new fading and noise. Returns 0 on success. */
static int send_frames(beamlink_link *link, frames *f, uint64_t first, double snr_db)
{
    float *h = (float *)f->h;
    for (size_t i = 0; i < FRAMES * f->frame_bits; i++)
        f->bits[i] = random() & 1;
    if (beamlink_link_fade(link, FRAMES, first, h) ||
        beamlink_link_transmit(link, FRAMES, f->bits, h, snr_db, f->x, (float *)f->v) ||
        beamlink_link_propagate(link, FRAMES, f->x, h, f->y) ||
        beamlink_link_add_noise(link, FRAMES, first, snr_db, f->y))
        return -1;
    multiply_h_by_v(f);
    return beamlink_link_detect(link, FRAMES, f->y, (float *)f->hv, snr_db, f->llrs) ||
           beamlink_link_decode(link, FRAMES, f->llrs, f->decoded);
}

static double bit_error_rate(const frames *f)
{
    size_t errors = 0;
    for (size_t i = 0; i < FRAMES * f->frame_bits; i++)
        errors += f->bits[i] != f->decoded[i];
    return (double)errors / (double)(FRAMES * f->frame_bits);
}

int main(void)
{
    static frames f;
    beamlink_link *link = beamlink_link_create();
    if (!link)
        return 1;
    int failed =
        beamlink_link_set(link, "mod", "qpsk") || beamlink_link_open(link) || allocate(&f, link);
    uint64_t first = 0;
    for (int snr_db = 3; snr_db <= 9; snr_db += 3) {
        failed = failed || send_frames(link, &f, first, snr_db);
        if (!failed)
            printf("%d dB: BER %.3e\n", snr_db, bit_error_rate(&f));
        first += FRAMES;
    }
    if (failed)
        fprintf(stderr, "failed: %s\n", beamlink_link_error(link));
    release(&f);
    beamlink_link_destroy(link);
    return failed;
}
