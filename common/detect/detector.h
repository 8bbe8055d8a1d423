/* The bit metrics of one stream group, for a block of frames. */
#pragma once

#include "detect/lazy.h"

typedef enum { BL_AUTO, BL_SPHERE, BL_EXHAUSTIVE, BL_ZERO_FORCING } bl_method;
typedef enum { BL_L2, BL_L1 } bl_metric;

typedef struct {
    bl_method method;
    bl_metric metric;
    bool counting;
    bool is_complete; /* every metric is wanted in full, whatever the decoder would need */
    double llr_limit; /* the code's: nats beyond which an LLR's size does not matter, or 0 */
} bl_detection;

typedef struct {
    const bl_kernels *kernels;
    const bl_constellation *constellation;
    const bl_layout *layout;
    bl_detection detection;
    bool streams_interfere; /* and the detector must allow for it */
    bool hard;              /* only the signs of the metrics matter */
    size_t codewords;       /* the most that one call gets */
    size_t frame_codewords; /* the most that a frame has on one channel */
} bl_detector_spec;

/* An exhaustive search beyond this many leaves is refused. */
#define BL_MOST_LEAVES 0x1p24

/* The candidates that the metrics range over, after the real split if it applies. */
double bl_search_size(const bl_group *group, bl_modulation modulation);

/* The leaves that the exhaustive search visits for one such set of candidates. */
double bl_exhaustive_leaves(const bl_group *group, bl_modulation modulation, bl_metric metric);

/* What `detection` comes to for this group: never BL_AUTO. */
bl_method bl_detector_method(const bl_group *group, bl_modulation modulation,
                             bl_detection detection, bool hard);

/* Whether the group's metrics are lazy. Counting, complete metrics and the l1 metric take the plain
 * sphere decoder.
 */
bool bl_detector_is_lazy(const bl_group *group, bl_modulation modulation, bl_detection detection,
                         bool hard);

typedef struct bl_detector bl_detector;

/* What the spec points to must outlive the detector. NULL if out of memory. */
bl_detector *bl_detector_create(bl_arena *arena, const bl_detector_spec *spec,
                                const bl_group *group);

/* What the detector has worked out from one channel of each frame: its QR factors. */
typedef struct bl_factors bl_factors;

/* NULL if out of memory. */
bl_factors *bl_detector_add_factors(const bl_detector *detector, bl_arena *arena);

/* Takes the streams x streams matrix through which each slot's cells are seen. Only its diagonal
 * is read unless the streams interfere. */
void bl_detector_prepare(bl_detector *detector, bl_factors *factors, const bl_lanes *coupling,
                         int frames);

/* Takes whole codewords of cells, whose bits start at `first_bit`. A lazy detector only keeps them;
 * any other writes the metrics of the group's bits. These three return false if cancelled. */
bool bl_detector_take(bl_detector *detector, bl_factors *factors, const bl_lanes *cells,
                      size_t codewords, size_t first_bit, int frames, bl_metrics metrics,
                      bl_effort *effort);

/* Once all are taken: see bl_lazy_search and bl_lazy_refine. They do nothing unless it is lazy. */
bool bl_detector_search(bl_detector *detector, bl_factors *factors, double noise, int frames,
                        bl_metrics metrics, bl_effort *effort);
bool bl_detector_refine(bl_detector *detector, const bl_factors *factors, const uint32_t *wanted,
                        bl_metrics metrics, bl_effort *effort);
