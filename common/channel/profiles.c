#include "channel/profiles.h"

#include "base/error.h"

#include <math.h>
#include <stddef.h>

typedef struct {
    double delay, power_db;
} row;

#include "channel/profiles.inc"

/* TR 38.901, 7.7.2: the line of sight of TDL-D and TDL-E arrives at about 45 degrees to the motion.
 */
static const double TDL_DOPPLER_SHARE = 0.7;

const char *const bl_profile_names[] = {"none",   "tdl-a",   "tdl-b",   "tdl-c", "tdl-d", "tdl-e",
                                        "tdla30", "tdlb100", "tdlc300", "epa",   "eva",   "etu",
                                        "tgn-b",  "tgn-d",   "tgn-e",   "cdl-a", "cdl-b", "cdl-c",
                                        "cdl-d",  "cdl-e",   NULL};

#define ROWS(table) .rows = (table), .count = BL_COUNT(table)
static const struct {
    const row *rows;
    int count;
    bool is_normalised, starts_with_line_of_sight;
} profiles[] = {{.rows = NULL},
                {ROWS(tdl_a), .is_normalised = true},
                {ROWS(tdl_b), .is_normalised = true},
                {ROWS(tdl_c), .is_normalised = true},
                {ROWS(tdl_d), .is_normalised = true, .starts_with_line_of_sight = true},
                {ROWS(tdl_e), .is_normalised = true, .starts_with_line_of_sight = true},
                {ROWS(tdla30)},
                {ROWS(tdlb100)},
                {ROWS(tdlc300)},
                {ROWS(epa)},
                {ROWS(eva)},
                {ROWS(etu)},
                {ROWS(tgn_b)},
                {ROWS(tgn_d)},
                {ROWS(tgn_e)}};

/* The CDLs' names follow those of the profiles above. */
const bl_cdl_table *bl_profile_clusters(int profile)
{
    const int first = BL_COUNT(profiles);
    return profile >= first ? bl_cdl_table_at(profile - first) : NULL;
}

bool bl_profile_needs_delay_spread(int profile)
{
    return bl_profile_clusters(profile) || profiles[profile].is_normalised;
}

bool bl_profile_has_line_of_sight(int profile)
{
    const bl_cdl_table *cdl = bl_profile_clusters(profile);
    return cdl ? cdl->starts_with_line_of_sight : profiles[profile].starts_with_line_of_sight;
}

static int path_count(const bl_multipath *m)
{
    const bl_cdl_table *cdl = bl_profile_clusters(m->profile);
    if (cdl)
        return cdl->count;
    return m->profile ? profiles[m->profile].count : BL_MAX(m->taps, 1);
}

static row row_at(int profile, int i)
{
    const bl_cdl_table *cdl = bl_profile_clusters(profile);
    return cdl ? (row){.delay = cdl->clusters[i].delay, .power_db = cdl->clusters[i].power_db}
               : profiles[profile].rows[i];
}

static bl_path path_at(const bl_multipath *m, int i, double sample_rate)
{
    if (!m->profile)
        return (bl_path){.seconds = m->delays ? m->seconds[i] : i / sample_rate,
                         .power = pow(10, m->powers_db[i] / 10)};
    const row r = row_at(m->profile, i);
    const double unit = bl_profile_needs_delay_spread(m->profile) ? m->delay_spread : 1e-9;
    const bool is_line_of_sight = i == 0 && bl_profile_has_line_of_sight(m->profile);
    return (bl_path){.seconds = r.delay * unit,
                     .power = pow(10, r.power_db / 10),
                     .is_line_of_sight = is_line_of_sight,
                     .doppler_share = is_line_of_sight ? TDL_DOPPLER_SHARE : 0};
}

int bl_multipath_paths(const bl_multipath *multipath, double sample_rate,
                       bl_path paths[BL_MAX_PATHS])
{
    const int count = path_count(multipath);
    double total = 0, earliest = INFINITY;
    for (int i = 0; i < count; i++) {
        paths[i] = path_at(multipath, i, sample_rate);
        total += paths[i].power;
        earliest = fmin(earliest, paths[i].seconds);
    }
    for (int i = 0; i < count; i++) {
        paths[i].power /= total;
        paths[i].seconds -= earliest;
    }
    return count;
}

double bl_multipath_longest_delay(const bl_multipath *multipath, double sample_rate)
{
    bl_path paths[BL_MAX_PATHS];
    const int count = bl_multipath_paths(multipath, sample_rate, paths);
    double longest = 0;
    for (int i = 0; i < count; i++)
        longest = fmax(longest, paths[i].seconds);
    return longest;
}
