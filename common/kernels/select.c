#include "kernels/kernels.h"

#include <strings.h>

extern const bl_kernels bl_table_generic, bl_table_avx2, bl_table_avx512;

const bl_kernels *bl_kernels_level(int level)
{
#ifdef __x86_64__
    if (level == 1 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return &bl_table_avx2;
    if (level == 2 && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        return &bl_table_avx512;
#endif
    return level == 0 ? &bl_table_generic : NULL;
}

const bl_kernels *bl_kernels_best(const char *cap)
{
    static const char *const names[] = {"generic", "avx2", "avx512"};
    int level = 2;
    while (cap && *cap && level >= 0 && strcasecmp(cap, names[level]) != 0)
        level--;
    while (level > 0 && !bl_kernels_level(level))
        level--;
    return bl_kernels_level(level);
}
