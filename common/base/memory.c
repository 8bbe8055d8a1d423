#include "base/memory.h"

#include "base/text.h"

#include <limits.h>
#include <malloc.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

static const double KILOBYTE = 1024, MEGABYTE = 1 << 20;

/* The address space that a thread is left, beside its arena and its stack, for its jobs. */
static const double JOB_BYTES = 8 << 20;

/* What a thread's stack takes at most where `ulimit -s` is unlimited. */
static const double DEFAULT_STACK_BYTES = 8 << 20;

/* Less than this is not worth the time of reading the limits. */
static const double SURE_BYTES = 32 << 20;

/* Copies what follows `key` on the file's first line that starts with it. False if there is none.
 */
static bool read_after(const char *path, const char *key, char text[PATH_MAX])
{
    FILE *file = fopen(path, "re");
    bool found = false;
    while (file && !found && fgets(text, PATH_MAX, file))
        found = strncmp(text, key, strlen(key)) == 0;
    if (file)
        fclose(file);
    if (found) {
        text[strcspn(text, "\n")] = 0;
        memmove(text, text + strlen(key), strlen(text) - strlen(key) + 1);
    }
    return found;
}

/* NaN if there is no number, as in a limit of "max". */
static double number_after(const char *path, const char *key)
{
    char text[PATH_MAX], *end = text;
    const double value = read_after(path, key, text) ? strtod(text, &end) : NAN;
    return end > text ? value : NAN;
}

/* The least limit of this process's control group and of those above it, or NaN. */
static double container_limit(void)
{
    char group[PATH_MAX], path[PATH_MAX];
    double least = number_after("/sys/fs/cgroup/memory/memory.limit_in_bytes", "");
    if (!read_after("/proc/self/cgroup", "0::", group))
        return least;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        *end = 0;
        snprintf(path, sizeof path, "/sys/fs/cgroup%s/memory.max", group);
        least = fmin(least, number_after(path, ""));
    }
    return least;
}

/* One of this process's resource limits, in bytes, or NaN if it is unlimited. */
static double resource_limit(int resource)
{
    struct rlimit limit;
    const bool is_set = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return is_set ? (double)limit.rlim_cur : NAN;
}

bool bl_addresses_are_limited(void)
{
    return !isnan(resource_limit(RLIMIT_AS));
}

static double stack_bytes(void)
{
    const double limit = resource_limit(RLIMIT_STACK);
    return isnan(limit) ? DEFAULT_STACK_BYTES : limit;
}

/* What `ulimit -v` leaves, or NaN. The arena's address space is in use already. */
static double address_space(const bl_arena *arena)
{
    const double used = KILOBYTE * number_after("/proc/self/status", "VmSize:");
    return resource_limit(RLIMIT_AS) - (arena->failed ? 0 : used - (double)arena->bytes);
}

void bl_memory_share_heap(void)
{
    if (bl_addresses_are_limited())
        mallopt(M_ARENA_MAX, 1);
}

int bl_memory_fits(const bl_arena *arena, int wanted, bl_error *error)
{
    const double each = (double)arena->bytes, grown = each + (double)arena->later_bytes;
    if (!arena->failed && grown * wanted < SURE_BYTES && !bl_addresses_are_limited())
        return wanted;
    const double in_machine = KILOBYTE * number_after("/proc/meminfo", "MemAvailable:");
    const double addresses = address_space(arena);
    const double free_bytes = fmin(fmin(in_machine, container_limit()), addresses);
    const double by_addresses = addresses / (grown + stack_bytes() + JOB_BYTES);
    if (!arena->failed && !(each > free_bytes)) /* fmin passes over NaN */
        return (int)fmax(fmin(fmin(free_bytes / grown, by_addresses), wanted), 1);
    bl_error_set(error, "out of memory: this link needs %s %.0f MB for each thread",
                 arena->failed ? "at least" : "about", ceil(each / MEGABYTE));
    if (each > free_bytes)
        bl_text_append(error->text, sizeof error->text, ", and %.0f MB are available",
                       floor(free_bytes / MEGABYTE));
    bl_text_append(error->text, sizeof error->text,
                   "; fewer --frame-bits or antennas would need less");
    return 0;
}
