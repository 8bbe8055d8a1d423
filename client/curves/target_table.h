/* The table that compares the SNRs at which curves reach their targets. */
#pragma once

#include <jansson.h>
#include <stdio.h>

/* Writes the table for a curve set, or nothing if no curve has a target. */
void bl_write_target_table(const json_t *set, FILE *out);

/* What a target's JSON is of, in words: "BER", "FER" or "share of the throughput". */
const char *bl_target_metric_name(const json_t *target);
