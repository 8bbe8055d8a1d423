/* A digit is the part of a vector that has its own bits: one axis of a QAM symbol, or a whole HEX
 * symbol. One Schnorr-Euchner search finds the closest point. Then each digit has a search for its
 * bits' best opposite values, on a tree with that digit on top. There the radius is known from the
 * first level on, and depends on that digit's bits alone. Every point that any search reaches
 * tightens the radii of all the others. */
#include "detect/sphere.h"

#include "detect/lattice.h"

#include <math.h>

enum { NODES_BETWEEN_CANCEL_CHECKS = 1 << 16 };

struct bl_sphere {
    bl_sphere_spec spec;
    int digits, digit_bits;
    bl_lattice lattice;
    bl_order orders[BL_MAX_UNKNOWNS + 1]; /* one for each digit, then the closest point's */
};

typedef struct {
    const bl_sphere *sphere;
    const atomic_bool *cancel;
    double z[BL_MAX_UNKNOWNS];
    int places[BL_MAX_UNKNOWNS];  /* by unknown: where the present path is on its axis */
    int closest[BL_MAX_UNKNOWNS]; /* by digit: the closest point's label */
    double best[BL_MAX_UNKNOWNS][BL_MAX_LABEL_BITS][2]; /* [digit][bit][value] */
    uint64_t multiplications;
} search;

/* Walks one unknown's axis outward from its centre. */
typedef struct {
    double centre; /* in places */
    double above;  /* the metric of the path so far */
    int low, high; /* the next places on each side */
    int count;
} level;

bl_sphere *bl_sphere_create(bl_arena *arena, const bl_sphere_spec *spec)
{
    const bl_alphabet *alphabet = &spec->constellation->alphabet;
    const int unknowns = spec->split ? spec->size : 2 * spec->size;
    const int width = alphabet->levels ? 1 : 2;
    bl_sphere *sphere = BL_TAKE(arena, 1, bl_sphere);
    if (!sphere)
        return NULL;
    sphere->spec = *spec;
    sphere->digits = unknowns / width;
    sphere->digit_bits = alphabet->bits * width / 2;
    bl_lattice_init(&sphere->lattice, arena, unknowns, width, spec->l1);
    for (int i = spec->hard ? sphere->digits : 0; i <= sphere->digits; i++)
        bl_order_init(&sphere->orders[i], arena, unknowns);
    return arena->failed ? NULL : sphere;
}

void bl_sphere_prepare(bl_sphere *sphere, const bl_lanes *r, int lane)
{
    const bl_sphere_spec *spec = &sphere->spec;
    double real[BL_MAX_UNKNOWNS * BL_MAX_UNKNOWNS];
    bl_lattice_real_matrix(spec->constellation, r, spec->size, spec->split, lane, real);
    bl_lattice_set(&sphere->lattice, real);
    if (!spec->hard)
        for (int digit = 0; digit < sphere->digits; digit++)
            bl_lattice_order(&sphere->lattice, digit, &sphere->orders[digit]);
    bl_lattice_order(&sphere->lattice, -1, &sphere->orders[sphere->digits]);
}

static int label_of(const search *s, ptrdiff_t digit)
{
    if (s->sphere->lattice.width == 1)
        return s->places[digit] ^ s->places[digit] >> 1;
    return s->sphere->spec.constellation->rows[s->places[2 * digit + 1]]
        .labels[s->places[2 * digit]];
}

static double smaller(double a, double b)
{
    return a < b ? a : b;
}

static void record_point(search *s, double metric, bool is_closest)
{
    const bl_sphere *sphere = s->sphere;
    for (int digit = 0; digit < sphere->digits; digit++) {
        const int label = label_of(s, digit);
        if (is_closest)
            s->closest[digit] = label;
        if (!sphere->spec.hard)
            for (int bit = 0; bit < sphere->digit_bits; bit++) {
                double *best = &s->best[digit][bit][label >> bit & 1];
                *best = smaller(*best, metric);
            }
    }
}

/* How far off a point can be and still matter, if its label has the `changed` bits opposite to
 * the closest point's. */
static double radius_for(const search *s, int digit, int changed)
{
    double radius = 0;
    for (int bit = 0; bit < s->sphere->digit_bits; bit++) {
        const double best =
            changed >> bit & 1 ? s->best[digit][bit][~s->closest[digit] >> bit & 1] : 0;
        radius = best > radius ? best : radius;
    }
    return radius;
}

static inline level enter(const search *s, const bl_order *order, int depth, const double *misses,
                          double above)
{
    const bl_constellation *c = s->sphere->spec.constellation;
    const int unknown = order->unknowns[depth];
    const double *pulls = &order->pulls[depth * (depth - 1) / 2];
    double centre = s->z[unknown] - c->first_row;
    int count = c->row_count;
    if (s->sphere->lattice.width == 2 && unknown % 2 == 0) { /* a place in a HEX row */
        centre = s->z[unknown] - c->rows[s->places[unknown + 1]].first;
        count = c->rows[s->places[unknown + 1]].count;
    }
    for (int j = 0; j < depth; j++)
        centre += pulls[j] * misses[j];
    const double inside = smaller(centre > -1 ? centre : -1, count - 1);
    const int high = (int)(inside + 1);
    return (level){.centre = centre, .above = above, .low = high - 1, .high = high, .count = count};
}

/* The nearest place not yet tried, or -1. */
static inline int next_place(level *at)
{
    const bool upward =
        (at->low < 0) | ((at->high < at->count) & (at->centre + at->centre > at->low + at->high));
    const int place = upward ? at->high : at->low;
    at->high += upward;
    at->low -= !upward;
    return place < at->count ? place : -1;
}

/* With a negative `digit`, looks for the closest point. Inlined so that counting costs nothing
 * when it is off. */
static inline __attribute__((always_inline)) bool walk(search *s, int digit, bool counting)
{
    const bl_sphere *sphere = s->sphere;
    const bl_order *order = &sphere->orders[digit < 0 ? sphere->digits : digit];
    const int last = sphere->lattice.unknowns - 1;
    const bool l1 = sphere->spec.l1;
    int known = digit < 0 ? -1 : 0; /* the depth at which the digit's label is known */
    while (known >= 0 && order->unknowns[known] != digit * sphere->lattice.width)
        known++;
    double outer = digit < 0 ? INFINITY : radius_for(s, digit, -1), inner = outer;
    double misses[BL_MAX_UNKNOWNS];
    level levels[BL_MAX_UNKNOWNS];
    levels[0] = enter(s, order, 0, misses, 0);

    for (int depth = 0, budget = NODES_BETWEEN_CANCEL_CHECKS; depth >= 0;) {
        level *at = &levels[depth];
        const int place = next_place(at);
        if (place < 0) {
            depth--;
            continue;
        }
        const double miss = place - at->centre;
        const double metric = at->above + order->weights[depth] * (l1 ? fabs(miss) : miss * miss);
        if (counting)
            s->multiplications += l1 ? 1 : 2;
        if (!(metric < (depth <= known ? outer : inner))) {
            depth--;
            continue;
        }
        s->places[order->unknowns[depth]] = place;
        if (depth == known) {
            inner = radius_for(s, digit, label_of(s, digit) ^ s->closest[digit]);
            if (metric >= inner)
                continue;
        }
        if (depth == last) {
            record_point(s, metric, digit < 0);
            inner = metric;
            outer = digit < 0 ? metric : radius_for(s, digit, -1);
            depth -= depth > known; /* its other places are farther, and have the same label */
            continue;
        }
        misses[depth++] = miss;
        levels[depth] = enter(s, order, depth, misses, metric);
        if (counting)
            s->multiplications += (uint64_t)depth;
        if (--budget == 0) {
            if (atomic_load_explicit(s->cancel, memory_order_relaxed))
                return false;
            budget = NODES_BETWEEN_CANCEL_CHECKS;
        }
    }
    return true;
}

static bool solve(search *s, const double *y)
{
    const bl_sphere *sphere = s->sphere;
    const int n = sphere->lattice.unknowns;
    for (int row = 0; row < n; row++) {
        s->z[row] = 0;
        for (int column = row; column < n; column++)
            s->z[row] += sphere->lattice.inverse[row * n + column] * y[column];
    }
    s->multiplications += (uint64_t)(n * (n + 1) / 2);
    for (int digit = 0; digit < sphere->digits; digit++) {
        s->closest[digit] = 0;
        for (int bit = 0; bit < sphere->digit_bits; bit++)
            s->best[digit][bit][0] = s->best[digit][bit][1] = INFINITY;
    }
    for (int digit = -1; digit < (sphere->spec.hard ? 0 : sphere->digits); digit++)
        if (!(sphere->spec.counting ? walk(s, digit, true) : walk(s, digit, false)))
            return false;
    return true;
}

static void write_digit(const search *s, int digit, int lane, bl_reals *llrs)
{
    for (int bit = s->sphere->digit_bits - 1; bit >= 0; bit--, llrs++) {
        const double *best = s->best[digit][bit];
        const float sign = s->closest[digit] >> bit & 1 ? -1.0f : 1.0f;
        llrs->lane[lane] = s->sphere->spec.hard ? sign : (float)(best[1] - best[0]);
    }
}

bool bl_sphere_search(const bl_sphere *sphere, const bl_lanes *y, int lane, const int *first_bits,
                      bl_reals *llrs, const atomic_bool *cancel, uint64_t *multiplications)
{
    const bl_sphere_spec *spec = &sphere->spec;
    const int bits = spec->constellation->alphabet.bits;
    const bool two_digits = sphere->digits > spec->size; /* for each symbol */
    search s;
    s.sphere = sphere;
    s.cancel = cancel;
    s.multiplications = 0;
    for (int axis = 0; axis < (spec->split ? 2 : 1); axis++) {
        double received[BL_MAX_UNKNOWNS];
        for (int i = 0; i < sphere->lattice.unknowns; i++) {
            const bl_lanes *entry = &y[spec->split ? i : i / 2];
            received[i] =
                (spec->split ? axis : i % 2) ? entry->im.lane[lane] : entry->re.lane[lane];
        }
        if (!solve(&s, received))
            return false;
        for (int digit = 0; digit < sphere->digits; digit++) {
            const int half = axis + (two_digits ? digit % 2 : 0);
            write_digit(&s, digit, lane,
                        &llrs[first_bits[two_digits ? digit / 2 : digit] + half * bits / 2]);
        }
    }
    if (spec->counting)
        *multiplications += s.multiplications;
    return true;
}
