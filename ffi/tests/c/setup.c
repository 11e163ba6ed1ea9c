/* Building codecs and contexts: refusals, structs of other sizes, names and the version. */
#include "support.h"

#define BAD_ARGUMENT(text, call) REFUSED(PSMC_E_INVALID_ARGUMENT, text, call)

static const psmc_config valid = {sizeof(psmc_config), 1, 4, 64, 2, 3, 0, 0, 0, 0, 0};

/* A refused call must leave its handle as it was, so the handle starts as neither null nor real. */
static char marker;

static psmc_status try_codec(const void *config) {
    psmc_codec *codec = (psmc_codec *)&marker;
    psmc_status status = psmc_codec_new(config, &codec);
    CHECK((status == PSMC_OK) == (codec != (psmc_codec *)&marker));
    if (status == PSMC_OK) psmc_codec_free(codec);

    /* Planning refuses the same configs in the same words, and then writes nothing. */
    char reason[512];
    snprintf(reason, sizeof reason, "%s", psmc_last_error());
    psmc_info info = PSMC_INFO_INIT;
    REFUSED(status, reason, psmc_plan(config, &info));
    CHECK((status == PSMC_OK) == (info.cells != 0));
    return status;
}

static psmc_status try_context(const psmc_codec *codec, const void *options) {
    psmc_context *context = (psmc_context *)&marker;
    psmc_status status = psmc_context_new(codec, options, &context);
    CHECK((status == PSMC_OK) == (context != (psmc_context *)&marker));
    if (status == PSMC_OK) psmc_context_free(context);
    return status;
}

static void impossible_configs(void) {
    psmc_config config;
#define BAD_CONFIG(spoil, text) \
    (config = valid, (spoil), REFUSED(PSMC_E_INVALID_CONFIG, text, try_codec(&config)))
    BAD_CONFIG(config.format = 0, "format is not set; take drift");
    BAD_CONFIG(config.format = 4, "format is 4; this release knows any-level (1), drift (2) and");
    BAD_CONFIG(config.scheme = 6, "scheme is 6; this library knows 0 to 5");
    BAD_CONFIG(config.scheme = PSMC_SCHEME_LAYERED, "the drift format");
    BAD_CONFIG(config.scheme = PSMC_SCHEME_NONE, "the drift format");
    BAD_CONFIG(config.detect = 1, "the drift format");
    BAD_CONFIG(config.detect = 2, "detect is 2");
    BAD_CONFIG(config.layout = 3, "layout is 3; this library knows 0 to 2");
    BAD_CONFIG(config.levels = 3, "levels is 3; it must be 2, 4, 8, 16 or 32");
    BAD_CONFIG(config.payload_bytes = 0, "payload_bytes is 0");
    BAD_CONFIG(config.payload_bytes = UINT32_MAX, "payload_bytes is 4294967295; at most");
    BAD_CONFIG(config.errors = UINT32_MAX, "errors is 4294967295; at most");
    BAD_CONFIG(config.stuck = UINT32_MAX, "stuck is 4294967295; at most");
    BAD_CONFIG(config.fully_stuck = UINT32_MAX, "fully_stuck is 4294967295; at most");
    BAD_CONFIG(config.cells = 256, "cells is 256; this config needs at least");
}

static void bad_pointers_and_options(const psmc_codec *codec) {
    psmc_info info = PSMC_INFO_INIT;
    union {
        psmc_config config;
        psmc_options options;
        psmc_codec *codec;
        psmc_context *context;
        char bytes[2 * sizeof(psmc_config)];
    } shared = {valid};
    void *odd = shared.bytes + 1;

    BAD_ARGUMENT("config is null", try_codec(NULL));
    BAD_ARGUMENT("codec is null", psmc_codec_new(&valid, NULL));
    BAD_ARGUMENT("config is at 0x", try_codec(odd));
    BAD_ARGUMENT("codec is at 0x", psmc_codec_new(&valid, odd));
    BAD_ARGUMENT("overlaps config", psmc_codec_new(&shared.config, &shared.codec));
    BAD_ARGUMENT("codec is null", psmc_codec_info(NULL, &info));
    BAD_ARGUMENT("info is null", psmc_codec_info(codec, NULL));
    BAD_ARGUMENT("info is at 0x", psmc_codec_info(codec, odd));
    BAD_ARGUMENT("codec is null", try_context(NULL, NULL));
    BAD_ARGUMENT("context is null", psmc_context_new(codec, NULL, NULL));
    BAD_ARGUMENT("options is at 0x", try_context(codec, odd));
    CHECK(!memcmp(&shared.config, &valid, sizeof valid) && info.cells == 0);

    shared.options = (psmc_options)PSMC_OPTIONS_INIT;
    BAD_ARGUMENT("overlaps options", psmc_context_new(codec, &shared.options, &shared.context));
    BAD_ARGUMENT("backend is 6; this library knows 0 to 5",
                 try_context(codec, &(psmc_options){sizeof(psmc_options), 1, 6}));
    BAD_ARGUMENT("threads is 1025; the limit is 1024",
                 try_context(codec, &(psmc_options){sizeof(psmc_options), 1025, 0}));
    EXPECT(PSMC_OK, try_context(codec, &(psmc_options){sizeof(psmc_options), 0, 0}));
    EXPECT(PSMC_OK, try_context(codec, NULL));
    psmc_codec_free(NULL);
    psmc_context_free(NULL);
}

static void impossible_sizes(const psmc_codec *codec) {
    const uint32_t sizes[] = {0, 4, 11, 38, 4100, UINT32_MAX};
    for (size_t i = 0; i < LENGTH(sizes); i++) {
        uint32_t fields[16] = {sizes[i]};
        char text[80];
        sprintf(text, ".size is %lu; it must be a multiple of 4 from", (unsigned long)sizes[i]);
        BAD_ARGUMENT(text, try_codec(fields));
        BAD_ARGUMENT(text, try_context(codec, fields));
        BAD_ARGUMENT(text, psmc_codec_info(codec, (psmc_info *)fields));
        CHECK(fields[0] == sizes[i] && all_are(fields + 1, sizeof fields - 4, 0));
    }
    BAD_ARGUMENT("config.size is 16", try_codec((uint32_t[]){16, 1, 4, 64}));
}

/* What lies past a short struct would be refused if it were read. */
static void shorter_inputs_get_defaults(const psmc_codec *codec) {
    for (uint32_t size = offsetof(psmc_config, stuck); size < sizeof(psmc_config); size += 4) {
        psmc_config shorter = valid, padded = valid;
        memset((char *)&shorter + size, 0xff, sizeof shorter - size);
        memset((char *)&padded + size, 0, sizeof padded - size);
        shorter.size = size;
        code a = code_of(shorter), b = code_of(padded);
        CHECK(!memcmp(&a.info, &b.info, sizeof a.info));
        psmc_codec_free(a.codec);
        psmc_codec_free(b.codec);
    }
    EXPECT(PSMC_OK, try_context(codec, &(psmc_options){8, 1, UINT32_MAX}));
}

static void longer_inputs_need_a_zero_tail(const psmc_codec *codec) {
    struct { psmc_config known; uint8_t tail[8]; } config = {valid, {0}};
    struct { psmc_options known; uint8_t tail[8]; } options = {PSMC_OPTIONS_INIT, {0}};
    config.known.size = sizeof config;
    options.known.size = sizeof options;
    EXPECT(PSMC_OK, try_codec(&config));
    EXPECT(PSMC_OK, try_context(codec, &options));
    config.tail[7] = options.tail[0] = 1;
    BAD_ARGUMENT("config.size is 52 and byte 51 is not zero", try_codec(&config));
    BAD_ARGUMENT("knows only the first 12 bytes", try_context(codec, &options));
}

static void info_is_written_up_to_its_size(const code *c) {
    for (uint32_t size = 8; size <= sizeof(psmc_info) + 8; size += 4) {
        uint32_t fields[16], known = size < sizeof(psmc_info) ? size : sizeof(psmc_info);
        memset(fields, UNTOUCHED, sizeof fields);
        fields[0] = size;
        EXPECT(PSMC_OK, psmc_codec_info(c->codec, (psmc_info *)fields));
        CHECK(fields[0] == size && !memcmp(fields + 1, (const char *)&c->info + 4, known - 4));
        CHECK(all_are(fields + known / 4, size - known, 0));
        CHECK(all_are(fields + size / 4, sizeof fields - size, UNTOUCHED));
    }
}

static void names_and_version(const code *c) {
#define NAMED(status) CHECK(!strcmp(psmc_status_name(status), #status))
    NAMED(PSMC_OK), NAMED(PSMC_CORRECTED), NAMED(PSMC_DEGRADED), NAMED(PSMC_E_UNCORRECTABLE);
    NAMED(PSMC_E_UNMASKABLE), NAMED(PSMC_E_BAD_LEVEL), NAMED(PSMC_E_INVALID_ARGUMENT);
    NAMED(PSMC_E_INVALID_CONFIG), NAMED(PSMC_E_NO_RESOURCES), NAMED(PSMC_E_INTERNAL);
    CHECK(!strcmp(psmc_status_name(INT32_MIN), "unknown"));

    const char *backends[] = {"auto", "portable", "avx2-pclmul", "avx2-vpclmul", "neon",
                              "avx512", "unknown"};
    for (uint32_t i = 0; i < LENGTH(backends); i++)
        CHECK(!strcmp(psmc_backend_name(i), backends[i]));
    psmc_context *context = context_of(c, 1);
    CHECK(psmc_context_backend(context) != PSMC_BACKEND_AUTO);
    CHECK(psmc_context_backend(NULL) == PSMC_BACKEND_AUTO);
    psmc_context_free(context);

    CHECK(!strcmp(psmc_version(), PSMC_VERSION_STRING));
    CHECK(psmc_version_number() == PSMC_VERSION_NUMBER);
}

int main(void) {
    code c = code_of(valid);
    impossible_configs();
    bad_pointers_and_options(c.codec);
    impossible_sizes(c.codec);
    shorter_inputs_get_defaults(c.codec);
    longer_inputs_need_a_zero_tail(c.codec);
    info_is_written_up_to_its_size(&c);
    names_and_version(&c);
    psmc_codec_free(c.codec);
    return 0;
}
