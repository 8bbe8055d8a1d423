/* Beamlink as a library: measure a BER curve of a MIMO link in this process.
 *
 *     cc curve.c $(pkg-config --cflags --libs beamlink)
 *
 * Functions that return int give 0 on success, and otherwise -1 with a sentence in
 * beamlink_run_error. Different runs may be used from different threads. The library
 * neither depends on the program's locale nor changes its OpenBLAS settings. */
#ifndef BEAMLINK_H
#define BEAMLINK_H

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

/* The number of points that were measured. */
BEAMLINK_API int beamlink_run_points(const beamlink_run *run);

/* A number of a point, by its name in the result file, such as "ber". NaN if there is none. */
BEAMLINK_API double beamlink_run_value(const beamlink_run *run, int point, const char *field);

/* The text of the result file, or NULL before a run has succeeded. These two strings belong to the
 * run, and last until its next change. */
BEAMLINK_API const char *beamlink_run_json(const beamlink_run *run);
BEAMLINK_API const char *beamlink_run_error(const beamlink_run *run);

#ifdef __cplusplus
}
#endif
#endif
