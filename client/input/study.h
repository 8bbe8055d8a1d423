/* The curves that one command measures, from its scenario, its flags and the file it resumes. */
#pragma once

#include "input/files.h"
#include "input/scenario.h"
#include "run/curves.h"
#include "run/result_json.h"

/* Starts as {0}. */
typedef struct {
    bl_curves curves;
    int measured;  /* how many of them; the others were in the resumed file, and are only kept */
    bool is_quiet; /* the links are not the user's choice, so their warnings are not logged */
    bool receiver_is_chosen;                  /* --receiver was given, for some curve */
    float complex *recordings[BL_MAX_CURVES]; /* several may be the same */
} bl_study;

/* Works out the curves that a scenario, the flags and their sweeps describe. The scenario may be
 * empty. Free the study even if this fails. */
bool bl_study_plan(bl_study *study, const bl_scenario *scenario, const bl_files *files,
                   const bl_settings *flags, bl_error *error);

/* Works out the curves of a run with no scenario and no sweep that resumes these earlier ones. Each
 * settles what the flags leave open: its link if they describe none, its SNRs if they give none,
 * and likewise its stopping rule. Free the study even if this fails. */
bool bl_study_plan_from(bl_study *study, const bl_curves *earlier, const bl_files *files,
                        const bl_settings *flags, bl_error *error);

/* Continues from the earlier curves of the same names. */
bool bl_study_resume(bl_study *study, const bl_curves *earlier, bl_error *error);

/* Frees the study's curves and recordings. */
void bl_study_free(bl_study *study);
