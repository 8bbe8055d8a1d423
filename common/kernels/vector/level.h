/* This folder is compiled once for each value of BL_LEVEL; KERNEL keeps the copies' names apart. */
#pragma once

#include "kernels/kernels.h"

#define PASTE_NAMES(name, level) bl_##name##_##level
#define WITH_LEVEL(name, level) PASTE_NAMES(name, level)
#define KERNEL(name) WITH_LEVEL(name, BL_LEVEL)

/* Each kernel has the type of its place in the table. */
#define DECLARE(name) __typeof__(*((bl_kernels *)0)->name) KERNEL(name)
DECLARE(random_words);
DECLARE(add_gaussians);
DECLARE(map);
DECLARE(transform);
DECLARE(pack);
DECLARE(unpack);
DECLARE(fft);
DECLARE(filter);
DECLARE(weigh);
DECLARE(sum_sinusoids);
DECLARE(add_paths);
DECLARE(right_singular_vectors);
DECLARE(equalize);
DECLARE(qr);
DECLARE(search);
DECLARE(propagate);
DECLARE(walk);
DECLARE(signs);
DECLARE(count_differences);
DECLARE(magnitude_range);
DECLARE(viterbi);
DECLARE(viterbi_float);
DECLARE(split_frames);
DECLARE(min_star);
DECLARE(sum_product);
DECLARE(add_waveform_gaussians);
DECLARE(add_frame_gaussians);
DECLARE(pick_lane);
DECLARE(gather);
DECLARE(scatter);
DECLARE(transpose);
DECLARE(round_angles);
DECLARE(screen_precoders);
DECLARE(collect_llrs);
DECLARE(mix);
DECLARE(limit_llrs);
