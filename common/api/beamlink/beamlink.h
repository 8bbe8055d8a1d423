/* Beamlink as a library: measure a BER curve of a MIMO link in this process, or use its stages.
 *
 *     cc curve.c $(pkg-config --cflags --libs beamlink)
 *
 * Unless it says otherwise, a function that returns int gives 0 on success and -1 on failure.
 * `beamlink_run_error` or `beamlink_link_error` then says why. Different runs and links may be used
 * from different threads. The library neither depends on the program's locale nor changes its
 * OpenBLAS settings. Under `ulimit -v`, and only then, a run makes the program's threads share one
 * malloc heap, since a heap for each would use up the addresses. */
#ifndef BEAMLINK_H
#define BEAMLINK_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define BEAMLINK_API __attribute__((visibility("default")))

/* Returns the library's version, such as "0.1.0". */
BEAMLINK_API const char *beamlink_version(void);

/* A run measures one curve. Create it, set its options, execute it, and read its points. */
typedef struct beamlink_run beamlink_run;

/* Returns a run with the default options, or NULL if memory has run out. */
BEAMLINK_API beamlink_run *beamlink_run_create(void);

/* Frees a run, and the strings that it has returned. */
BEAMLINK_API void beamlink_run_destroy(beamlink_run *run);

/* Sets an option of `beamlink run`, which is named without its dashes: ("mod", "64qam"). The
 * library opens no files, so "precoder" takes the matrix itself as text, and "channel-file" is
 * refused. The value is checked only when the run starts. */
BEAMLINK_API int beamlink_run_set(beamlink_run *run, const char *name, const char *value);

/* Measures the curve on this many threads, or on all cores for 0. */
BEAMLINK_API int beamlink_run_execute(beamlink_run *run, int threads);

/* For a chain of your own, in place of `beamlink_run_execute`. Returns how many frames to simulate
 * next, and writes their SNR. Returns 0 when the curve is done, and -1 on an error. After each
 * call, the points so far can be read. */
BEAMLINK_API int beamlink_run_next(beamlink_run *run, double *snr_db);

/* Takes the number of bit errors in each of the frames that you simulated after
 * `beamlink_run_next`. You may give any number of frames. */
BEAMLINK_API int beamlink_run_add(beamlink_run *run, const uint32_t *bit_errors, size_t frames);

/* Returns the number of points that have been measured. */
BEAMLINK_API int beamlink_run_points(const beamlink_run *run);

/* Returns one number of a point, which counts from 0. The field has its name in the result file,
 * such as "ber" or "ber_high". Returns NaN if there is no such number. */
BEAMLINK_API double beamlink_run_value(const beamlink_run *run, int point, const char *field);

/* Returns the text of the result file, or NULL before the run has succeeded. The text belongs to
 * the run, and lasts until the run's next change. */
BEAMLINK_API const char *beamlink_run_json(const beamlink_run *run);

/* Returns a sentence that says why the last call failed. It belongs to the run, and lasts until the
 * run's next change. */
BEAMLINK_API const char *beamlink_run_error(const beamlink_run *run);

/* A link gives the stages one by one. Create it, set its options, open it, and call the stages.
 *
 * The caller owns all arrays. They are packed, and have the frames first. A complex number is two
 * floats with the real part first, and a bit is a byte. An input with a NaN in it is an error.
 * `beamlink_link_size` gives the sizes that are named here.
 *
 *     bits   [frame][frame_bits], the information bits
 *     sent   [frame][sent_bits], those coded, padded and interleaved, in the order sent
 *     llrs   [frame][sent_bits], max-log ln P(0) / P(1) of the sent bits
 *     h      [frame][subcarriers][rx_antennas][tx_antennas], the complex channel
 *     v      [frame][subcarriers][tx_antennas][streams], the complex precoder
 *     hv     [frame][subcarriers][rx_antennas][streams], their product
 *     x      [frame][tx_antennas][samples], the complex samples that are sent
 *     y      [frame][rx_antennas][samples], those that are received
 *
 * Where the fading moves, h and hv have an axis of symbols after the frames. Only the h that
 * `beamlink_link_transmit` takes, and its v, have none. */
typedef struct beamlink_link beamlink_link;

/* Returns a link with the default options, or NULL if memory has run out. */
BEAMLINK_API beamlink_link *beamlink_link_create(void);

/* Frees a link, and the strings that it has returned. */
BEAMLINK_API void beamlink_link_destroy(beamlink_link *link);

/* Sets an option as `beamlink_run_set` does, before the link is opened. A link has no SNRs and no
 * stopping rule. */
BEAMLINK_API int beamlink_link_set(beamlink_link *link, const char *name, const char *value);

/* Checks the options and takes the memory. The sizes and the stages need an open link. */
BEAMLINK_API int beamlink_link_open(beamlink_link *link);

/* Returns a sentence that says why the last call failed. It belongs to the link. */
BEAMLINK_API const char *beamlink_link_error(const beamlink_link *link);

/* Returns a reason to doubt the open link's options, counting from 0, or NULL after the last. */
BEAMLINK_API const char *beamlink_link_warning(const beamlink_link *link, int index);

/* Returns a size by its name: "frame_bits", "sent_bits", "samples", "tx_antennas", "rx_antennas",
 * "streams", "subcarriers", "symbols" of a frame, "slots" of a codeword, "symbol_bits", "pilots",
 * "prbs", "fft_size", "cyclic_prefix", or "moves", which is 1 if the fading does. A flat link has
 * one subcarrier and no FFT. Returns -1 for any other name, and for "symbol_bits" if the streams
 * differ in it. */
BEAMLINK_API long beamlink_link_size(const beamlink_link *link, const char *name);

/* Returns N0, the variance of the noise in one complex sample at this SNR. */
BEAMLINK_API double beamlink_link_noise_variance(const beamlink_link *link, double snr_db);

/* Writes what a detector of your own needs, into each array that is not NULL. `constellation` gets
 * the complex point of each label. `dispersion` gets the complex weight of each symbol in a
 * codeword, as `[slots][streams][slots * streams]`; Alamouti's four symbols are its two and then
 * their conjugates. `frequencies` gets each subcarrier's frequency, in spacings. */
BEAMLINK_API int beamlink_link_describe(beamlink_link *link, float *constellation,
                                        float *dispersion, int *frequencies);

/* Writes the complex point of each label on one stream, unless `points` is NULL. Returns how many
 * points there are, or -1. */
BEAMLINK_API int beamlink_link_constellation(beamlink_link *link, int stream, float *points);

/* For a 5G slot: sets the redundancy version, and the slot's number, which chooses its DM-RS. They
 * hold for every frame of all later calls, and are 0 at first. */
BEAMLINK_API int beamlink_link_set_slot(beamlink_link *link, int rv, int slot);

/* For a 5G slot: writes the layers before the precoder, with their DM-RS and at unit energy each.
 * `grid` is complex, and shaped `[frame][streams][symbols][subcarriers]`. */
BEAMLINK_API int beamlink_link_grid(beamlink_link *link, size_t frames, const uint8_t *bits,
                                    float *grid);

/* Writes the coded bits that `beamlink_link_transmit` sends for the same array of information bits.
 */
BEAMLINK_API int beamlink_link_encode(beamlink_link *link, size_t frames, const uint8_t *bits,
                                      uint8_t *sent);

/* Codes, modulates and precodes the bits. h is the channel as the transmitter knows it. Writes the
 * samples x, and the precoder v, which includes the streams' powers. Only "feedback-codebook" and
 * water-filling need the SNR, which may otherwise be NaN. */
BEAMLINK_API int beamlink_link_transmit(beamlink_link *link, size_t frames, const uint8_t *bits,
                                        const float *h, double snr_db, float *x, float *v);

/* Writes the channels of the frames from `first_frame` on. A frame's channel depends only on the
 * seed and its number, so count on from one call to the next. */
BEAMLINK_API int beamlink_link_fade(beamlink_link *link, size_t frames, uint64_t first_frame,
                                    float *h);

/* Writes y = H x, on each subcarrier, without noise. */
BEAMLINK_API int beamlink_link_propagate(beamlink_link *link, size_t frames, const float *x,
                                         const float *h, float *y);

/* Adds to y the noise of the frames from `first_frame` on. A frame's noise depends only on the seed
 * and its number, so count on from one call to the next. */
BEAMLINK_API int beamlink_link_add_noise(beamlink_link *link, size_t frames, uint64_t first_frame,
                                         double snr_db, float *y);

/* Writes the LLRs of the sent bits, from the received samples and from H V. A link with "pilots" or
 * "prbs" estimates H V itself and does not read hv, unless its "estimator" is "known". */
BEAMLINK_API int beamlink_link_detect(beamlink_link *link, size_t frames, const float *y,
                                      const float *hv, double snr_db, float *llrs);

/* Writes the LLRs of the sent bits from your own estimate of H V, even on a link with pilots. The
 * LLRs take that estimate as exact. */
BEAMLINK_API int beamlink_link_detect_with_estimate(beamlink_link *link, size_t frames,
                                                    const float *y, const float *hv, double snr_db,
                                                    float *llrs);

/* Decodes the information bits from the LLRs. An LLR beyond +-1e5, infinity included, is taken as
 * that. */
BEAMLINK_API int beamlink_link_decode(beamlink_link *link, size_t frames, const float *llrs,
                                      uint8_t *bits);

/* Combines several attempts at each frame, and decodes the information bits. `llrs` is shaped
 * `[frame][attempt][sent_bits]`, and `rvs` has each attempt's redundancy version. */
BEAMLINK_API int beamlink_link_decode_attempts(beamlink_link *link, size_t frames, int attempts,
                                               const int *rvs, const float *llrs, uint8_t *bits);

#ifdef __cplusplus
}
#endif
#endif
