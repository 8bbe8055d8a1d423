#include "support.h"

#include "base/error.h"
#include "options/reader.h"
#include "options/settings.h"
#include "options/table.h"
#include "run/embedded.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bl_draw draw;
static uint32_t drawn;

void reseed(int seed)
{
    draw.key = (uint64_t)seed;
    drawn = 0;
}

double uniform(void)
{
    return bl_philox_uniform(draw, drawn++);
}

int below(int limit)
{
    return (int)(uniform() * limit);
}

double complex gaussian(void)
{
    const double radius = sqrt(-log(uniform()));
    return radius * cexp(2 * M_PI * I * uniform());
}

const bl_kernels *best_kernels(void)
{
    bl_error error;
    return bl_start_kernels(&error);
}

bool try_config(bl_config *config, const char *options, bl_error *error)
{
    char text[1024];
    bl_settings settings = {0};
    bool ok = true;
    snprintf(text, sizeof text, "%s", options);
    for (char *rest = text; ok && rest;) {
        char *value = strsep(&rest, " ");
        const char *name = strsep(&value, "=");
        ok = !*name || bl_config_setting(&settings, name, value ? value : "true", error);
    }
    ok = ok && bl_config_from_settings(config, &settings, error);
    bl_settings_free(&settings);
    return ok;
}

bl_config config_of(const char *format, ...)
{
    char options[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(options, sizeof options, format, arguments);
    va_end(arguments);
    bl_config config;
    bl_error error = {""};
    const bool ok = try_config(&config, options, &error);
    ck_assert_msg(ok && !*error.text, "%s: %s", options, error.text);
    return config;
}

int main(int argc, char **argv)
{
    (void)argc;
    Suite *suite = suite_create(argv[0]);
    TCase *tests = tcase_create("all");
    tcase_set_timeout(tests, 600);
    add_tests(tests);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_NORMAL);
    const int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
