#include "wave_file.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "epdlab/text.h"
#include "epdlab/wave_export.h"
#include "epdlab/wave_info.h"

#define MAX_KEY 64

static json_t *value_of(const char *key, const char *text)
{
    double number;

    if (strcmp(key, "name") == 0 || strcmp(key, "notes") == 0)
        return json_string(text);
    if (epd_number_parse(text, &number))
        return number == floor(number) && fabs(number) < 1e15 ? json_integer((json_int_t)number)
                                                              : json_real(number);
    if (strcasecmp(text, "true") == 0 || strcasecmp(text, "false") == 0)
        return json_boolean(strcasecmp(text, "true") == 0);
    return json_string(text);
}

static epd_status assign(json_t *object, const char *word, epd_error *err)
{
    size_t length = strcspn(word, "=");
    char key[MAX_KEY] = "";

    if (!word[length] || length == 0 || length >= sizeof key)
        return EPD_FAIL(err, EPD_ERR_INPUT, "'%.80s' is not KEY=VALUE: --help lists the keys",
                        word);
    for (size_t i = 0; i < length; i++)
        key[i] = (char)(word[i] == '-' ? '_' : tolower((unsigned char)word[i]));
    if (json_object_set_new(object, key, value_of(key, word + length + 1)) != 0)
        return EPD_FAIL(err, EPD_ERR_INPUT, "cannot take '%.80s': give it in UTF-8", word);
    return EPD_OK;
}

json_t *cli_assignments(const char *const *words, size_t count, epd_error *err)
{
    json_t *object = json_object();

    if (!object)
        epd_fail_memory(err);
    for (size_t i = 0; object && i < count; i++) {
        if (assign(object, words[i], err) != EPD_OK) {
            json_decref(object);
            return NULL;
        }
    }
    return object;
}

epd_status cli_print_wave(const cli_call *call, const epd_wave *wave, epd_error *err)
{
    size_t size;

    if (cli_flag(call, "json"))
        return EPD_OK;
    char *text = epd_wave_export(wave, EPD_EXPORT_LUT, NULL, &size, call->console, err);
    if (!text)
        return err->status;
    cli_write(text, size);
    free(text);
    return EPD_OK;
}

epd_status cli_deliver_wave(cli_call *call, const epd_wave *wave, unsigned gates,
                            epd_file_mode mode, epd_error *err)
{
    const char *path = cli_value(call, "output");
    double busy_ms = epd_wave_busy_ms(wave, gates, NULL);

    if (path) {
        EPD_TRY(epd_wave_save(wave, path, mode, err));
        cli_print("wrote %s: %lu frames", path, epd_wave_frames(wave));
        if (!isnan(busy_ms))
            cli_print(", %.0f ms predicted", busy_ms);
        cli_print("\n");
    } else {
        EPD_TRY(cli_print_wave(call, wave, err));
    }
    json_t *result = epd_wave_info_json(wave, gates);

    if (json_object_set_new(result, "waveform", epd_wave_json(wave)) != 0) {
        json_decref(result);
        result = NULL;
    }
    return cli_set_result(call, result, err);
}
