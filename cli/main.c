/* The program's only exit: it closes the bench, and then reports the outcome. */
#include "cli.h"
#include "console.h"
#include "signals.h"
#include "verb_table.h"

enum {
    EXIT_DONE,
    EXIT_FAILED,
    EXIT_USAGE,
    EXIT_FAULT,
};

static int exit_status(epd_status status)
{
    switch (status) {
    case EPD_OK:
        return EXIT_DONE;
    case EPD_ERR_FAILED:
    case EPD_ERR_INTERRUPTED: /* without a signal: the operator declined to go on */
        return EXIT_FAILED;
    case EPD_ERR_INPUT:
    case EPD_ERR_UNSUPPORTED:
        return EXIT_USAGE;
    default:
        return EXIT_FAULT;
    }
}

/* Prints an error. The first error is the outcome, unless a later one is more serious. */
static void report(epd_error *outcome, const epd_error *err)
{
    cli_message("%s", err->message);
    if (exit_status(err->status) > exit_status(outcome->status))
        *outcome = *err;
}

/* A failed test prints only its result. Any other error is added to the JSON. */
static void print_json(cli_call *call, const epd_error *outcome)
{
    bool tell = outcome->status != EPD_OK && !(outcome->status == EPD_ERR_FAILED && call->result);

    if (!call->result || (tell && !json_is_object(call->result))) {
        json_decref(call->result);
        call->result = json_object();
    }
    if (tell)
        json_object_set_new(call->result, "error", cli_error_json(outcome));
    cli_print_json(call->result);
}

int main(int argc, char **argv)
{
    cli_call call = {.console = cli_console()};
    epd_error err = {0}, closing = {0}, writing = {0}, outcome = {0};

    cli_output_init();
    cli_signals_install();

    epd_status status = cli_parse(&call, argc, argv, &err);
    if (cli_flag(&call, "json"))
        cli_output_use_json();
    if (status == EPD_OK)
        status = call.verb->run(&call, &err);
    cli_signals_guard_crashes(NULL);
    /* Before any message: a write can block, and the high voltage may be on. */
    epd_status closed = call.bench ? epd_bench_close(call.bench, &closing) : EPD_OK;
    cli_status_line("");

    bool stopped_by_output = status == EPD_ERR_INTERRUPTED && cli_output_check(&writing) != EPD_OK;
    if (status != EPD_OK && !stopped_by_output)
        report(&outcome, &err);
    if (closed != EPD_OK)
        report(&outcome, &closing);
    if (cli_flag(&call, "json"))
        print_json(&call, &outcome);
    if (cli_output_check(&writing) != EPD_OK)
        report(&outcome, &writing);

    json_decref(call.result);
    cli_parse_free(&call);
    cli_signals_die_if_caught();
    return exit_status(outcome.status);
}
