#include "link/stage_cache.h"

/* Enough for all that a 40 MHz slot goes through in a drop, and for several formats of any link. */
enum { MOST_BYTES = 256 << 20, LEAST_ENTRIES = 4 };

typedef struct {
    bl_arena *arena;
    bl_cached_stage held;
    uint64_t used_at;
} entry;

struct bl_stage_cache {
    const bl_kernels *kernels;
    bl_stage_maker make;
    bl_link link;
    void *own_stage;
    entry *entries; /* by choice, if the link adapts */
    uint64_t uses;
};

/* The most that the entries take together. The link's own format is its largest. */
static size_t most_entry_bytes(const bl_link *link, size_t own_bytes)
{
    size_t choices = 0;
    for (int streams = 1; streams <= BL_MAX_STREAMS; streams++)
        for (int mcs = 0; mcs < BL_MOST_MCS; mcs++)
            choices += bl_link_offers(link, (bl_choice){.streams = streams, .mcs = mcs});
    const size_t when_full = BL_MAX(MOST_BYTES + own_bytes, LEAST_ENTRIES * own_bytes);
    return BL_MIN((choices - 1) * own_bytes, when_full);
}

bl_stage_cache *bl_stage_cache_create(bl_arena *arena, const bl_kernels *kernels,
                                      const bl_link *link, bl_stage_maker make)
{
    bl_stage_cache *cache = BL_TAKE(arena, 1, bl_stage_cache);
    if (!cache)
        return NULL;
    *cache = (bl_stage_cache){.kernels = kernels, .make = make, .link = *link};
    const size_t bytes_before = arena->bytes;
    cache->own_stage = make(arena, kernels, &cache->link);
    if (bl_link_adapts(link)) {
        arena->later_bytes += most_entry_bytes(link, arena->bytes - bytes_before);
        cache->entries = BL_TAKE(arena, BL_MAX_CHOICES, entry);
    }
    if (cache->entries)
        for (size_t i = 0; i < BL_MAX_CHOICES; i++)
            cache->entries[i].arena = bl_arena_take_child(arena);
    return arena->failed ? NULL : cache;
}

static void empty(entry *e)
{
    bl_arena_release(e->arena);
    e->held = (bl_cached_stage){0};
}

/* The entry that has gone unused for longest, or NULL if there is room for another. */
static entry *first_to_go(const bl_stage_cache *cache)
{
    entry *oldest = NULL;
    size_t bytes = 0, count = 0;
    for (entry *e = cache->entries; e < cache->entries + BL_MAX_CHOICES; e++) {
        if (!e->held.stage)
            continue;
        bytes += e->arena->bytes;
        count++;
        if (!oldest || e->used_at < oldest->used_at)
            oldest = e;
    }
    return bytes > MOST_BYTES && count >= LEAST_ENTRIES ? oldest : NULL;
}

static void fill(const bl_stage_cache *cache, entry *e, bl_choice choice)
{
    for (entry *old = first_to_go(cache); old; old = first_to_go(cache))
        empty(old);
    bl_link *link = BL_TAKE(e->arena, 1, bl_link);
    if (link) {
        *link = bl_link_with_choice(&cache->link, choice);
        e->held =
            (bl_cached_stage){.link = link, .stage = cache->make(e->arena, cache->kernels, link)};
    }
    if (e->arena->failed)
        empty(e);
}

bl_cached_stage bl_stage_cache_get(bl_stage_cache *cache, bl_choice choice)
{
    const bl_choice own = cache->link.format.choice;
    if (choice.streams == own.streams && choice.mcs == own.mcs)
        return (bl_cached_stage){.link = &cache->link, .stage = cache->own_stage};
    entry *e = &cache->entries[bl_choice_index(choice)];
    if (!e->held.stage)
        fill(cache, e, choice);
    e->used_at = ++cache->uses;
    return e->held;
}
