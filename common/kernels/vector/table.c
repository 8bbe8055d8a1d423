#include "kernels/vector/level.h"

#define QUOTED(word) #word
#define NAME_OF(level) QUOTED(level)

const bl_kernels KERNEL(table) = {
    .name = NAME_OF(BL_LEVEL),
    .random_words = KERNEL(random_words),
    .add_gaussians = KERNEL(add_gaussians),
    .add_frame_gaussians = KERNEL(add_frame_gaussians),
    .pick_lane = KERNEL(pick_lane),
    .gather = KERNEL(gather),
    .scatter = KERNEL(scatter),
    .transpose = KERNEL(transpose),
    .round_angles = KERNEL(round_angles),
    .screen_precoders = KERNEL(screen_precoders),
    .map = KERNEL(map),
    .transform = KERNEL(transform),
    .pack = KERNEL(pack),
    .unpack = KERNEL(unpack),
    .fft = KERNEL(fft),
    .filter = KERNEL(filter),
    .weigh = KERNEL(weigh),
    .sum_sinusoids = KERNEL(sum_sinusoids),
    .add_path = KERNEL(add_path),
    .right_singular_vectors = KERNEL(right_singular_vectors),
    .equalize = KERNEL(equalize),
    .qr = KERNEL(qr),
    .search = KERNEL(search),
    .walk = KERNEL(walk),
    .signs = KERNEL(signs),
    .count_differences = KERNEL(count_differences),
    .magnitude_range = KERNEL(magnitude_range),
    .viterbi = KERNEL(viterbi),
    .viterbi_float = KERNEL(viterbi_float),
    .split_frames = KERNEL(split_frames),
    .min_star = KERNEL(min_star),
    .sum_product = KERNEL(sum_product),
};
