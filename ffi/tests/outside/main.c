/* A user's program, for .ci/install. It prints the library's version if a word reads back, and an
 * array comes back from its checkpoint. */
#include <psmc.h>
#include <stdio.h>
#include <string.h>

int main(void) {
    psmc_config config = PSMC_CONFIG_INIT;
    config.format = PSMC_FORMAT_DRIFT;
    config.levels = 4;
    config.payload_bytes = 64;
    config.errors = 2;
    config.stuck = 7;
    config.cells = 288;
    psmc_options options = PSMC_OPTIONS_INIT;
    options.threads = 2;

    psmc_codec *codec;
    psmc_context *context;
    psmc_defect defect = {5, 1, 3};
    uint8_t payload[64] = "outside", stored[72], read[64];
    if (psmc_codec_new(&config, &codec) || psmc_context_new(codec, &options, &context) ||
        psmc_encode(context, payload, 64, &defect, 1, stored, 72, NULL)) {
        fprintf(stderr, "%s\n", psmc_last_error());
        return 1;
    }
    stored[9] ^= 1;
    if (psmc_decode(context, stored, 72, read, 64, NULL) != PSMC_CORRECTED) return 1;
    if (memcmp(payload, read, 64)) return 1;

    psmc_array_config memory = PSMC_ARRAY_CONFIG_INIT;
    memory.words = 1;
    psmc_array *array, *loaded;
    if (psmc_array_new(codec, &memory, &array) || psmc_array_write(array, 0, payload, 64, NULL) ||
        psmc_array_save(array, "outside.checkpoint") ||
        psmc_array_load("outside.checkpoint", &loaded) || remove("outside.checkpoint") ||
        psmc_array_read(loaded, 0, read, 64, NULL) || memcmp(payload, read, 64)) {
        fprintf(stderr, "%s\n", psmc_last_error());
        return 1;
    }
    psmc_array_free(array), psmc_array_free(loaded);
    psmc_context_free(context);
    psmc_codec_free(codec);
    puts(psmc_version());
    return 0;
}
