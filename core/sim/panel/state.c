/* The file is two lines of text, the OTP, the ink, and the SHA-256 of all that:
 *
 *     epdlab virtual panel, format 1
 *     CHIP 122x250 black/white/red */
#include "sim/panel/module.h"

#include <sha2.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "epdlab/file.h"

#define SIGNATURE "epdlab virtual panel, format "
#define FIRST_LINE SIGNATURE "1\n"
#define MAX_BYTES ((size_t)64 << 20)
#define IDENTITY_SIZE 64
#define CURE "name another file, or delete this one to start with a new panel"

static void identify(char line[IDENTITY_SIZE], const sim_module *module)
{
    epd_format(line, IDENTITY_SIZE, "%s %ux%u black/white%s", module->twin->name,
               module->glass.film.width, module->glass.film.height,
               module->glass.film.red ? "/red" : "");
}

static void checksum(uint8_t digest[SHA256_DIGEST_LENGTH], const uint8_t *bytes, size_t size)
{
    SHA2_CTX context;
    SHA256Init(&context);
    SHA256Update(&context, bytes, size);
    SHA256Final(digest, &context);
}

epd_status sim_state_write(sim_module *module, int64_t now, const char *path, epd_error *err)
{
    const epd_film *film = sim_module_film_at(module, now);
    char identity[IDENTITY_SIZE];
    uint8_t digest[SHA256_DIGEST_LENGTH];
    epd_buffer out = {0};

    identify(identity, module);
    epd_buffer_printf(&out, FIRST_LINE "%s\n", identity);
    epd_buffer_add(&out, module->chip->otp, module->chip->otp_size);
    epd_film_save(film, &out);
    checksum(digest, out.bytes, out.size);
    epd_buffer_add(&out, digest, sizeof digest);

    epd_status status = epd_buffer_check(&out, err);
    if (status == EPD_OK)
        status = epd_file_write(path, out.bytes, out.size, EPD_FILE_REPLACE, err);
    epd_buffer_free(&out);
    return status;
}

/* A NUL follows the bytes. */
static epd_status check_whole(const uint8_t *bytes, size_t size, epd_error *err)
{
    uint8_t digest[SHA256_DIGEST_LENGTH];

    if (strncmp((const char *)bytes, SIGNATURE, strlen(SIGNATURE)) != 0)
        return EPD_FAIL(err, EPD_ERR_INPUT, "this is %s, not the state of a virtual panel: " CURE,
                        size ? "some other file" : "an empty file");
    if (size >= strlen(FIRST_LINE) + sizeof digest) {
        if (memcmp(bytes, FIRST_LINE, strlen(FIRST_LINE)) != 0)
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "this state file is not in format 1: use the epdlab that wrote it, "
                            "or " CURE);
        checksum(digest, bytes, size - sizeof digest);
        if (memcmp(digest, bytes + size - sizeof digest, sizeof digest) == 0)
            return EPD_OK;
    }
    return EPD_FAIL(err, EPD_ERR_INPUT, "this state file is truncated or damaged: " CURE);
}

static epd_status restore(sim_module *module, const uint8_t *bytes, size_t size, epd_error *err)
{
    EPD_TRY(check_whole(bytes, size, err));
    const char *theirs = (const char *)bytes + strlen(FIRST_LINE);
    size_t length = strcspn(theirs, "\n");
    char ours[IDENTITY_SIZE];

    identify(ours, module);
    if (length != strlen(ours) || memcmp(theirs, ours, length) != 0)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "this is the state of another panel (%.*s, not %s): " CURE,
                        (int)EPD_MIN(length, IDENTITY_SIZE), theirs, ours);

    size_t otp_at = strlen(FIRST_LINE) + length + 1;
    size_t ink_at = otp_at + module->chip->otp_size;
    size_t end = size - SHA256_DIGEST_LENGTH;
    if (ink_at > end)
        return EPD_FAIL(err, EPD_ERR_INPUT, "this state file has too little OTP: " CURE);
    EPD_TRY(epd_film_restore(module->film, bytes + ink_at, end - ink_at, err));
    memcpy(module->chip->otp, bytes + otp_at, module->chip->otp_size);
    return EPD_OK;
}

epd_status sim_state_read(sim_module *module, const char *path, epd_error *err)
{
    size_t size = 0;
    uint8_t *bytes = epd_file_read(path, MAX_BYTES, &size, err);
    if (!bytes)
        return err->status;
    epd_status status = restore(module, bytes, size, err);
    free(bytes);
    return status == EPD_OK ? EPD_OK : epd_error_prefix(err, "%s", path);
}
