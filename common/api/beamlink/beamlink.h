/* Beamlink as a library: measure a BER curve of a MIMO link in this process, or use its stages.
 *
 *     cc curve.c $(pkg-config --cflags --libs beamlink)
 *
 * Functions that return int give 0 on success, and otherwise -1 with a sentence in
 * beamlink_run_error or beamlink_link_error. Different runs and links may be used from different
 * threads. The library neither depends on the program's locale nor changes its OpenBLAS settings.
 */
#ifndef BEAMLINK_H
#define BEAMLINK_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define BEAMLINK_API __attribute__((visibility("default")))

typedef struct beamlink_run beamlink_run;

BEAMLINK_API const char *beamlink_version(void);

/* A run with the default options, or NULL if out of memory. */
BEAMLINK_API beamlink_run *beamlink_run_create(void);
BEAMLINK_API void beamlink_run_destroy(beamlink_run *run);

/* Sets an option of `beamlink run`, named without its dashes: ("mod", "64qam"). The library opens
 * no files, so "precoder" takes the matrix itself as text, and "channel-file" is refused. Values
 * are checked by beamlink_run_execute. */
BEAMLINK_API int beamlink_run_set(beamlink_run *run, const char *name, const char *value);

/* Measures the curve on this many threads, or on all cores for 0. */
BEAMLINK_API int beamlink_run_execute(beamlink_run *run, int threads);

/* In place of that, for a chain of your own: the first says how many frames it wants next, and at
 * what SNR, or 0 when the curve is done. The second takes the bit errors of each frame, of any
 * number of them. The result is then as below, after every call of the first. */
BEAMLINK_API int beamlink_run_next(beamlink_run *run, double *snr_db);
BEAMLINK_API int beamlink_run_add(beamlink_run *run, const uint32_t *bit_errors, size_t frames);

/* The number of points that were measured. */
BEAMLINK_API int beamlink_run_points(const beamlink_run *run);

/* A number of a point, by its name in the result file, such as "ber". NaN if there is none. */
BEAMLINK_API double beamlink_run_value(const beamlink_run *run, int point, const char *field);

/* The text of the result file, or NULL before a run has succeeded. These two strings belong to the
 * run, and last until its next change. */
BEAMLINK_API const char *beamlink_run_json(const beamlink_run *run);
BEAMLINK_API const char *beamlink_run_error(const beamlink_run *run);

/* The stages of a link, one by one. Arrays are packed, and have the frames first. A complex number
 * is two floats, real part first, and a bit is a byte. The sizes are beamlink_link_size's.
 *
 *     bits   [frame][frame_bits]
 *     sent   [frame][sent_bits], coded, padded and interleaved, in the order sent
 *     llrs   [frame][sent_bits], max-log ln P(0) / P(1) of those
 *     h      [frame][subcarriers][rx_antennas][tx_antennas], complex
 *     v      [frame][subcarriers][tx_antennas][streams], complex; hv is their product
 *     x, y   [frame][tx_antennas or rx_antennas][samples], complex
 *
 * Where the fading moves, h and hv have an axis [symbols] after the frames. Only the h that
 * beamlink_link_transmit takes, and its v, have none.
 *
 * An input with a NaN in it is an error. */
typedef struct beamlink_link beamlink_link;

/* Set the options, as for a run but without its sweep and stopping rule, and then open the link. */
BEAMLINK_API beamlink_link *beamlink_link_create(void);
BEAMLINK_API void beamlink_link_destroy(beamlink_link *link);
BEAMLINK_API int beamlink_link_set(beamlink_link *link, const char *name, const char *value);
BEAMLINK_API int beamlink_link_open(beamlink_link *link);
BEAMLINK_API const char *beamlink_link_error(const beamlink_link *link);

/* A reason to doubt the options, counting from 0, or NULL after the last. */
BEAMLINK_API const char *beamlink_link_warning(const beamlink_link *link, int index);

/* One of the sizes above, or "slots" of a codeword, "symbol_bits", "pilots", "symbols" of a frame,
 * "prbs", "moves" (1 or 0), "fft_size" or "cyclic_prefix". A flat link has one subcarrier, and no
 * FFT. -1 for any other name, and for "symbol_bits" if the streams differ in it. */
BEAMLINK_API long beamlink_link_size(const beamlink_link *link, const char *name);

/* N0, of one complex sample. */
BEAMLINK_API double beamlink_link_noise_variance(const beamlink_link *link, double snr_db);

/* Writes those that are not NULL: the complex point of each label; the complex weight of each
 * symbol in a codeword, as [slots][streams][slots * streams]; and each subcarrier's frequency, in
 * spacings. Alamouti's four symbols are its two and then their conjugates. */
BEAMLINK_API int beamlink_link_describe(beamlink_link *link, float *constellation,
                                        float *dispersion, int *frequencies);

/* Writes the complex point of each label on one stream, unless `points` is NULL. Returns how many
 * there are, or -1. */
BEAMLINK_API int beamlink_link_constellation(beamlink_link *link, int stream, float *points);

/* With "prbs": sets the redundancy version, and the slot's number for its DM-RS. They hold for
 * every frame of all later calls, and are 0 at first. */
BEAMLINK_API int beamlink_link_set_slot(beamlink_link *link, int rv, int slot);

/* With "prbs": the layers before V, with their DM-RS and at unit energy each, as complex
 * [frame][streams][symbols][subcarriers]. */
BEAMLINK_API int beamlink_link_grid(beamlink_link *link, size_t frames, const uint8_t *bits,
                                    float *grid);

/* The bits that the next function sends for the same array. */
BEAMLINK_API int beamlink_link_encode(beamlink_link *link, size_t frames, const uint8_t *bits,
                                      uint8_t *sent);

/* h is the channel as the transmitter knows it. The SNR may be NaN, but for "feedback-codebook" and
 * water-filling. v includes the streams' powers. */
BEAMLINK_API int beamlink_link_transmit(beamlink_link *link, size_t frames, const uint8_t *bits,
                                        const float *h, double snr_db, float *x, float *v);

/* Our fading and our noise. Each depends on the seed and the frame's number, so count on from one
 * call to the next. */
BEAMLINK_API int beamlink_link_fade(beamlink_link *link, size_t frames, uint64_t first_frame,
                                    float *h);
BEAMLINK_API int beamlink_link_add_noise(beamlink_link *link, size_t frames, uint64_t first_frame,
                                         double snr_db, float *y);

/* y = H x, on each subcarrier, with no noise. */
BEAMLINK_API int beamlink_link_propagate(beamlink_link *link, size_t frames, const float *x,
                                         const float *h, float *y);

/* A link with "pilots" or "prbs" estimates H V itself, and does not read hv, unless its "estimator"
 * is known. */
BEAMLINK_API int beamlink_link_detect(beamlink_link *link, size_t frames, const float *y,
                                      const float *hv, double snr_db, float *llrs);

/* The same from your own estimate hv, also on a link with pilots. The LLRs take that for exact. */
BEAMLINK_API int beamlink_link_detect_with_estimate(beamlink_link *link, size_t frames,
                                                    const float *y, const float *hv, double snr_db,
                                                    float *llrs);

/* An LLR beyond +-1e5, infinity included, is taken as that. */
BEAMLINK_API int beamlink_link_decode(beamlink_link *link, size_t frames, const float *llrs,
                                      uint8_t *bits);

/* The same from several attempts at each frame, which it combines. llrs is
 * [frame][attempt][sent_bits], and rvs has each attempt's redundancy version. */
BEAMLINK_API int beamlink_link_decode_attempts(beamlink_link *link, size_t frames, int attempts,
                                               const int *rvs, const float *llrs, uint8_t *bits);

#ifdef __cplusplus
}
#endif
#endif
