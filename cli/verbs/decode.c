#include <math.h>
#include <string.h>

#include "epdlab/decode.h"

#include "cli.h"
#include "output.h"

/* A longer run of bytes shows only its start. */
#define MOST_BYTES_SHOWN 12
#define START_SHOWN 8

static void print_bytes(const char *lead, const json_t *bytes)
{
    size_t count = json_array_size(bytes);
    size_t shown = count > MOST_BYTES_SHOWN ? START_SHOWN : count;

    for (size_t i = 0; i < shown; i++)
        cli_print("%s %02X", i ? "" : lead, (unsigned)json_integer_value(json_array_get(bytes, i)));
    if (shown < count)
        cli_print(" ... (%zu bytes)", count);
}

static void print_fields(json_t *fields)
{
    const char *lead = "  ", *name;
    json_t *value;

    json_object_foreach(fields, name, value) {
        cli_print("%s%s=", lead, name);
        if (json_is_number(value))
            cli_print("%.10g", json_number_value(value));
        else if (json_is_boolean(value))
            cli_print("%s", json_is_true(value) ? "true" : "false");
        else
            cli_print("%s", json_is_string(value) ? json_string_value(value) : "?");
        lead = " ";
    }
}

static void print_time(const json_t *entry)
{
    double ms = cli_json_number(entry, "time_ms");

    if (isnan(ms))
        cli_print(" %11s  ", "-");
    else
        cli_print(" %11.3f  ", ms);
}

static void end_line(const json_t *entry)
{
    if (cli_json_number(entry, "times") > 1)
        cli_print("  (%.0f times)", cli_json_number(entry, "times"));
    if (!isnan(cli_json_number(entry, "busy_ms")))
        cli_print("  [BUSY %.1f ms]", cli_json_number(entry, "busy_ms"));
    cli_print("\n");
}

static void print_command(const json_t *command)
{
    cli_print("%6.0f", cli_json_number(command, "number"));
    print_time(command);
    cli_print("0x%02X %s", (unsigned)cli_json_number(command, "opcode"),
              cli_json_text(command, "name"));
    print_bytes(" ", json_object_get(command, "bytes"));
    print_fields(json_object_get(command, "fields"));
    print_bytes("  ->", json_object_get(command, "reply"));
    print_fields(json_object_get(command, "reply_fields"));
    end_line(command);
}

static void print_commands(const json_t *result)
{
    const json_t *commands = json_object_get(result, "commands");
    const json_t *resets = json_object_get(result, "resets");
    size_t next_command = 0, next_reset = 0;

    cli_print("%6s %11s  command\n", "#", "ms");
    for (;;) {
        const json_t *command = json_array_get(commands, next_command);
        const json_t *reset = json_array_get(resets, next_reset);

        if (reset &&
            (!command || cli_json_number(reset, "after") < cli_json_number(command, "number"))) {
            cli_print("%6s", "");
            print_time(reset);
            cli_print("RST");
            end_line(reset);
            next_reset++;
        } else if (command) {
            print_command(command);
            next_command++;
        } else {
            return;
        }
    }
}

static epd_status print_files(const json_t *list, const char *const *keys, epd_error *err)
{
    if (json_array_size(list) == 0)
        return EPD_OK;
    cli_print("\n");
    return cli_table_print_list(list, keys, err);
}

static epd_status print_result(const cli_call *call, const epd_findings *findings, epd_error *err)
{
    static const char *const lut_keys[] = {"file",    "source", "command",   "kind",
                                           "colours", "frames", "refreshes", NULL};
    static const char *const image_keys[] = {"file", "command", "width", "height", "colours", NULL};
    const json_t *result = call->result;
    bool foreign = strcmp(cli_json_text(result, "chip_from"), "foreign") == 0;

    cli_print("%s: %s, %.0f-wire SPI%s%s%s\n\n", call->arguments[0],
              foreign ? "a foreign controller" : cli_json_text(result, "chip"),
              cli_json_number(result, "spi"),
              json_is_true(json_object_get(result, "has_busy")) ? "" : ", no BUSY",
              json_is_true(json_object_get(result, "has_reset")) ? "" : ", no RST",
              cli_simulated_on(cli_json_text(result, "bench")));
    print_commands(result);
    EPD_TRY(print_files(json_object_get(result, "luts"), lut_keys, err));
    EPD_TRY(print_files(json_object_get(result, "images"), image_keys, err));
    cli_print("\n");
    cli_print_findings(findings);
    return EPD_OK;
}

static epd_status report(cli_call *call, const epd_decoding *decoding, epd_error *err)
{
    EPD_TRY(cli_set_result(call, epd_decoding_json(decoding), err));
    EPD_TRY(print_result(call, epd_decoding_findings(decoding), err));
    return cli_judge_findings(epd_decoding_findings(decoding), call->arguments[0], err);
}

static epd_status decode(cli_call *call, epd_error *err)
{
    epd_decode_options options = {
        .panel = cli_value(call, "panel"),
        .channels = cli_value(call, "channels"),
        .out = cli_value(call, "out"),
        .out_mode = cli_file_mode(call),
    };
    epd_wave_options wave;

    EPD_TRY(cli_wave_options(call, &wave, err));
    options.chip = wave.chip;
    EPD_TRY(cli_integer(call, "spi", 3, 4, &options.spi, err));

    epd_decoding *decoding = epd_decode(call->arguments[0], &options, call->console, err);
    epd_status status = decoding ? report(call, decoding, err) : err->status;
    epd_decoding_free(decoding);
    return status;
}

static const cli_option decode_options[] = {
    {"chip", "CHIP", "the controller; by default the trace's own, or else inferred"},
    {"panel", "NAME", "a profile, which also gives pictures their size and their way up"},
    {"channels", "ROLE=NAME,...", "which channels are sck, sda, cs, dc, busy and rst"},
    {"spi", "3|4", "the number of SPI wires, where the capture leaves that open"},
    {"out", "DIR", "extract each waveform and each refresh's picture to this folder", 'o'},
    {0},
};

const cli_verb cli_verb_decode = {
    .name = "decode",
    .arguments = "CAPTURE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Name the commands in a capture, find mistakes, and extract LUTs and pictures",
    .description = "Reads a --trace file, a sigrok or DSView session, an analyser's VCD or CSV "
                   "export, or a driver's text log. Lists its commands with their fields, replies "
                   "and BUSY times, and "
                   "reports mistakes; the exit status is 1 if one of them is an error.",
    .example = "epdlab decode run.vcd\n"
               "epdlab decode tag.csv --chip ssd1680 --channels sck=D0,sda=D1,cs=D2,dc=D3 -o found",
    .options = decode_options,
    .groups = {&cli_file_options},
    .run = decode,
};
