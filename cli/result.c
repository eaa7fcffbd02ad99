/* A verb's result, as JSON. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "epdlab/text.h"

#include "cli.h"

epd_status cli_set_result(cli_call *call, json_t *result, epd_error *err)
{
    json_decref(call->result);
    call->result = result;
    if (!result)
        return epd_fail_memory(err);
    if (call->bench && json_is_object(result) && !json_object_get(result, "bench") &&
        json_object_set_new(result, "bench", json_string(epd_bench_name(call->bench))) != 0)
        return epd_fail_memory(err);
    return EPD_OK;
}

epd_status cli_list_scripts(cli_call *call, json_t *scripts, epd_error *err)
{
    static const char *const columns[] = {"name", "summary", NULL};

    if (!scripts)
        return err->status;
    EPD_TRY(cli_set_result(call, scripts, err));
    return cli_table_print_list(scripts, columns, err);
}

const char *cli_json_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));

    return text ? text : "";
}

double cli_json_number(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);

    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *cli_json_value(const json_t *value, const char *otherwise, char text[CLI_VALUE_SIZE])
{
    if (json_is_boolean(value))
        return json_is_true(value) ? "true" : "false";
    if (json_is_number(value))
        return epd_number_format(text, json_number_value(value), -1);
    return json_is_string(value) ? json_string_value(value) : otherwise;
}

json_t *cli_json_printable(const char *text)
{
    char *printable = cli_printable(text, strlen(text), true);
    json_t *string = json_string(printable);

    free(printable);
    return string;
}

json_t *cli_error_json(const epd_error *err)
{
    return json_pack("{s:s, s:o?}", "status", epd_status_name(err->status), "message",
                     cli_json_printable(err->message));
}
