#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "epdlab/command.h"

#include "cli.h"

#define BYTES_PER_LINE 16

/* One command of the run, as it is read from the arguments. */
typedef struct {
    epd_command_request request;
    json_t *fields;
    size_t next; /* argument */
    uint8_t bytes[EPD_COMMAND_MAX_BYTES];
} step;

static epd_status read_parameter(step *s, const char *word, epd_error *err)
{
    const char *equals = strchr(word, '=');

    if (!equals)
        return epd_command_parse_bytes(word, s->bytes, sizeof s->bytes, &s->request.byte_count,
                                       err);

    size_t length = (size_t)(equals - word);
    if (json_object_getn(s->fields, word, length))
        return EPD_FAIL(err, EPD_ERR_INPUT, "%.*s is given twice: give it once", (int)length, word);
    if (json_object_setn_new(s->fields, word, length, json_string(equals + 1)) != 0)
        return EPD_FAIL(err, EPD_ERR_INPUT, "'%.80s' is not plain text: write FIELD=VALUE", word);
    return EPD_OK;
}

static bool is_then(const char *word)
{
    return strcasecmp(word, "then") == 0;
}

static epd_status read_step(const cli_call *call, step *s, epd_error *err)
{
    const char *const *words = call->arguments;
    int count = 0;

    if (is_then(words[s->next]) || is_then(words[call->argument_count - 1]))
        return EPD_FAIL(err, EPD_ERR_INPUT, "`then` lacks a command: put one on each side of it");
    json_object_clear(s->fields);
    s->request =
        (epd_command_request){.command = words[s->next++], .fields = s->fields, .bytes = s->bytes};
    for (; s->next < call->argument_count && !is_then(words[s->next]); s->next++)
        EPD_TRY(read_parameter(s, words[s->next], err));
    if (s->next++ == call->argument_count)
        EPD_TRY(cli_integer(call, "count", 1, EPD_COMMAND_MAX_BYTES, &count, err));
    s->request.read_count = (size_t)count;
    return EPD_OK;
}

static void print_bytes(const char *label, const json_t *bytes)
{
    size_t count = json_array_size(bytes);

    for (size_t i = 0; i < count; i++) {
        if (i % BYTES_PER_LINE == 0)
            cli_print("  %-8s", i ? "" : label);
        cli_print(" %02X", (unsigned)json_integer_value(json_array_get(bytes, i)));
        if ((i + 1) % BYTES_PER_LINE == 0 || i + 1 == count)
            cli_print("\n");
    }
}

static void print_values(json_t *values)
{
    const char *name;
    json_t *value;

    json_object_foreach(values, name, value) {
        char text[CLI_VALUE_SIZE];

        cli_print("    %s = %s\n", name, cli_json_value(value, "undocumented", text));
    }
}

static void print_result(const cli_call *call, const json_t *result)
{
    const char *name = cli_json_text(result, "name");
    double busy_ms = cli_json_number(result, "busy_ms");

    cli_print("0x%02X %s%s\n", (unsigned)cli_json_number(result, "opcode"),
              name[0] ? name : "(in no table)", cli_simulated(call));
    print_bytes("sent", json_object_get(result, "sent"));
    print_values(json_object_get(result, "fields"));
    if (!isnan(busy_ms))
        cli_print("  busy     %.1f ms\n", busy_ms);
    print_bytes("received", json_object_get(result, "received"));
    print_values(json_object_get(result, "reply"));
}

/* A mistake in the last command must not come to light after the first was sent. */
static epd_status check_steps(const cli_call *call, epd_chip_id chip, step *s, epd_error *err)
{
    for (s->next = 0; s->next < call->argument_count;) {
        EPD_TRY(read_step(call, s, err));
        EPD_TRY(epd_command_check(chip, &s->request, err));
    }
    return EPD_OK;
}

static epd_status send_steps(cli_call *call, epd_panel *panel, step *s, epd_error *err)
{
    json_t *results = NULL;

    for (s->next = 0; s->next < call->argument_count;) {
        EPD_TRY(read_step(call, s, err));
        if (!results && s->next < call->argument_count) {
            EPD_TRY(cli_set_result(call, json_pack("{s[]}", "commands"), err));
            results = json_object_get(call->result, "commands");
        }
        json_t *result = epd_panel_command(panel, &s->request, err);
        if (!result)
            return err->status;
        print_result(call, result);
        if (!results)
            return cli_set_result(call, result, err);
        if (json_array_append_new(results, result) != 0)
            return epd_fail_memory(err);
    }
    return EPD_OK;
}

static epd_status run_steps(cli_call *call, step *s, epd_error *err)
{
    epd_bench *bench = cli_bench(call, err);
    const epd_profile *profile = bench ? epd_bench_profile(bench, err) : NULL;

    if (!profile)
        return err->status;
    EPD_TRY(check_steps(call, profile->chip, s, err));

    epd_panel *panel = epd_bench_panel(bench, err);
    return panel ? send_steps(call, panel, s, err) : err->status;
}

static epd_status cmd(cli_call *call, epd_error *err)
{
    step *s = calloc(1, sizeof *s);

    if (!s)
        return epd_fail_memory(err);
    s->fields = json_object();
    epd_status status = s->fields ? run_steps(call, s, err) : epd_fail_memory(err);
    json_decref(s->fields);
    free(s);
    return status;
}

static const cli_option cmd_options[] = {
    {"count", "N", "how many bytes the last command reads (its whole reply)"},
    {"chip", "CHIP", "the other revision of the panel's controller, if it has that"},
    {0},
};

const cli_verb cli_verb_cmd = {
    .name = "cmd",
    .arguments = "NAME|OPCODE [FIELD=VALUE...|BYTES...] [then ...]",
    .min_arguments = 1,
    .max_arguments = CLI_UNLIMITED,
    .summary = "Send single commands to the controller",
    .description = "Sends a command by its name, its mnemonic or its opcode in hex, with fields in "
                   "physical units or bytes in hex, and decodes the reply. Fields that are left "
                   "out take their defaults. Each run starts with a reset, so join commands that "
                   "belong together with `then`. `epdlab chip commands CHIP` lists them.",
    .example = "epdlab cmd vcom vcom=-1.35 --sim --panel GDEW0213Z16\n"
               "epdlab cmd 04 then 71 --sim --panel GDEW0213Z16",
    .options = cmd_options,
    .groups = {&cli_bench_options},
    .run = cmd,
};
