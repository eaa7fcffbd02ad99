/* Each target gives its input to a parser, and then uses whatever the parser took. */
#include <jansson.h>
#include <sha2.h>

#include "bench/parts.h"
#include "epdlab/bench.h"
#include "epdlab/csv.h"
#include "epdlab/decode.h"
#include "epdlab/otp_file.h"
#include "epdlab/wave_export.h"
#include "epdlab/wave_import.h"
#include "epdlab/wave_info.h"
#include "epdlab/wave_lint.h"
#include "fuzz/fuzz.h"
#include "measure/meter/reading.h"
#include "measure/spotread/parser.h"
#include "support/test.h"

/* A notice is only formatted if somebody listens. */
static void hear(void *user, const char *message)
{
    (void)user;
    if (!*message)
        abort();
}

static const epd_console console = {.notice = hear};

static const char *file_of(const fuzz_input *input)
{
    return fuzz_file(input, "", 0);
}

/* A result is NULL only for lack of memory, so here it means a value that JSON cannot hold. */
static void use_json(json_t *result, const char *what)
{
    if (!result) {
        fprintf(stderr, "%s has no JSON\n", what);
        abort();
    }
    json_decref(result);
}

static bool fuzz_wave(const fuzz_input *input, epd_error *err)
{
    const epd_wave_options options = {.chip = input->chip};
    const char *path = file_of(input);
    epd_wave *wave = epd_wave_load(path, &options, &console, err);
    epd_error ignored;
    size_t size;

    if (!wave) {
        json_decref(epd_wave_candidates(path, &options, &ignored));
        return false;
    }
    epd_findings *findings = epd_findings_new(err);
    if (!findings || epd_wave_lint(wave, NULL, findings, err) != EPD_OK)
        abort();
    use_json(epd_findings_json(findings), "the lint");
    use_json(epd_wave_info_json(wave, 0), "the waveform");
    free(epd_wave_sketch(wave, NULL, &ignored));
    free(epd_wave_export(wave, EPD_EXPORT_C + input->size % EPD_EXPORT_LUT, NULL, &size, &console,
                         &ignored));
    epd_findings_free(findings);
    epd_wave_free(wave);
    return true;
}

static bool fuzz_otp(const fuzz_input *input, epd_error *err)
{
    const epd_otp_options options = {.chip = input->chip, .dump = input->size % 2};
    epd_otp_image *image = epd_otp_image_load(file_of(input), &options, &console, err);

    if (!image)
        return false;
    epd_otp_content *content = epd_otp_decode(image, EPD_COLOURS_UNKNOWN, err);
    use_json(epd_otp_image_json(image), "the image");
    if (content)
        use_json(epd_otp_content_json(content), "the image's content");
    epd_otp_content_free(content);
    epd_otp_image_free(image);
    return content;
}

static bool fuzz_profile(const fuzz_input *input, epd_error *err)
{
    epd_profile *profile = epd_profile_load(file_of(input), err);

    if (!profile)
        return false;
    use_json(epd_profile_json(profile), "the profile");
    epd_profile_free(profile);
    return true;
}

static bool fuzz_data(const fuzz_input *input, epd_error *err)
{
    epd_calibration calibration;
    epd_station station;

    if (strcmp(input->extension, "panel") == 0)
        return fuzz_profile(input, err);
    if (strcmp(input->extension, "station") == 0)
        return epd_station_load(&station, file_of(input), err) == EPD_OK;
    if (strcmp(input->extension, "calibration") == 0)
        return epd_calibration_load(&calibration, file_of(input), err) == EPD_OK;
    return strcmp(input->extension, "otp") == 0 ? fuzz_otp(input, err) : fuzz_wave(input, err);
}

static bool fuzz_capture(const fuzz_input *input, epd_error *err)
{
    const epd_decode_options options = {.chip = input->chip};
    epd_decoding *decoding = epd_decode(file_of(input), &options, &console, err);

    if (!decoding)
        return false;
    use_json(epd_decoding_json(decoding), "the decoding");
    epd_decoding_free(decoding);
    return true;
}

static bool fuzz_spotread(const fuzz_input *input, epd_error *err)
{
    epd_spotread_parser parser = {0};
    bool has_result = false;

    for (size_t i = 0; i < input->size; i++) {
        has_result |= epd_spotread_parse(&parser, (char)input->bytes[i]) == EPD_SPOTREAD_RESULT;
        if (parser.prompt && input->size % 2)
            epd_spotread_answered(&parser);
    }
    epd_error_set(err, EPD_ERR_INPUT, "no result after '%s' '%s' '%s'", parser.instruction,
                  parser.fault, parser.last_line);
    return has_result;
}

static bool fuzz_meter(const fuzz_input *input, epd_error *err)
{
    epd_given_reading given;

    if (strcmp(input->extension, "spotread") == 0)
        return fuzz_spotread(input, err);
    char *text = strndup((const char *)input->bytes, input->size);
    epd_status status = text ? epd_given_reading_parse(text, &given, err) : epd_fail_memory(err);
    free(text);
    if (status == EPD_ERR_DEVICE) /* a reading that says it is saturated */
        return true;
    if (status != EPD_OK)
        return false;
    epd_reading reading = epd_reading_from_xyz(given.xyz);
    use_json(epd_reading_json(&reading), "the reading");
    return true;
}

/* The virtual controller plays what the state's OTP holds, on the state's ink. */
static void refresh(epd_bench *bench)
{
    epd_error ignored;
    epd_refresh result;
    epd_reading reading;
    epd_panel *panel = epd_bench_panel(bench, &ignored);
    const epd_profile *profile = epd_bench_profile(bench, &ignored);
    epd_image *image = epd_image_new(profile->width, profile->height, EPD_INK_BLACK, &ignored);
    epd_meter *meter = epd_bench_meter(bench, &ignored);

    if (panel && image)
        (void)epd_panel_show(panel, image, NULL, &result, &ignored);
    if (meter)
        (void)epd_meter_read(meter, &reading, &ignored);
    epd_image_free(image);
}

/* The input lacks the closing checksum, which no mutation could get right. */
static bool fuzz_state(const fuzz_input *input, epd_error *err)
{
    uint8_t digest[SHA256_DIGEST_LENGTH];
    char panel[EPD_PATH_SIZE];
    SHA2_CTX context;
    epd_error ignored;

    SHA256Init(&context);
    SHA256Update(&context, input->bytes, input->size);
    SHA256Final(digest, &context);
    epd_format(panel, sizeof panel, TEST_SOURCE_DIR "/tests/fuzz/panels/%s.panel",
               epd_chip_name(input->chip ? input->chip : EPD_CHIP_UC8175));

    const epd_bench_options options = {
        .sim = true, .panel = panel, .sim_state = fuzz_file(input, digest, sizeof digest)};
    epd_bench *bench = epd_bench_new(&options, &console, err);
    if (!bench)
        return false;
    bool taken = epd_bench_sim(bench, err);
    if (taken)
        refresh(bench);
    (void)epd_bench_close(bench, &ignored);
    return taken;
}

static bool fuzz_image(const fuzz_input *input, epd_error *err)
{
    const epd_image_target target = {.width = 16, .height = 8, .red = true};
    const epd_image_options options = {.fit = EPD_FIT_CENTRE};

    /* PNG and JPEG are read by stb_image, which is fuzzed by its own project. */
    if (input->size < 2 || !(input->bytes[0] == 'P' || memcmp(input->bytes, "BM", 2) == 0)) {
        epd_error_set(err, EPD_ERR_INPUT, "neither PNM nor BMP");
        return false;
    }
    epd_image *image = epd_image_load(file_of(input), &target, &options, &console, err);
    bool taken = image;
    epd_image_free(image);
    return taken;
}

static epd_status use_row(void *user, const epd_csv_row *row, epd_error *err)
{
    const char *column;
    double value;

    (void)user;
    for (size_t i = 0; (column = epd_csv_row_column(row, i)); i++)
        (void)epd_csv_row_number(row, column, &value, err);
    return EPD_OK;
}

static bool fuzz_csv(const fuzz_input *input, epd_error *err)
{
    return epd_csv_read(file_of(input), NULL, 0, use_row, NULL, &console, err) == EPD_OK;
}

fuzz_target fuzz_target_named(const char *name)
{
    static const struct {
        const char *name;
        fuzz_target run;
    } targets[] = {
        {"wave", fuzz_wave},       {"data", fuzz_data},   {"otp", fuzz_otp},
        {"capture", fuzz_capture}, {"meter", fuzz_meter}, {"state", fuzz_state},
        {"image", fuzz_image},     {"csv", fuzz_csv},
    };

    for (size_t i = 0; i < sizeof targets / sizeof *targets; i++) {
        if (strcmp(name, targets[i].name) == 0)
            return targets[i].run;
    }
    fprintf(stderr, "there is no fuzz target '%s'\n", name);
    exit(EXIT_FAILURE);
}
