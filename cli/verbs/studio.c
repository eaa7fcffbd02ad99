#include <fcntl.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "studio/play/player.h"
#include "studio/server.h"

#define USUAL_PORT 8173

/* Without a display xdg-open would start a text browser on this terminal. The browser is nobody's
 * child, so that Ctrl-C here does not close it. */
static void open_browser(const char *url)
{
    if (!getenv("DISPLAY") && !getenv("WAYLAND_DISPLAY") && !getenv("BROWSER"))
        return;

    pid_t child = fork();
    if (child == 0) {
        int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
        for (int stream = 0; nothing >= 0 && stream <= STDERR_FILENO; stream++)
            dup2(nothing, stream);
        if (setsid() >= 0 && fork() == 0)
            execlp("xdg-open", "xdg-open", url, (char *)NULL);
        _exit(0);
    }
    if (child > 0)
        waitpid(child, NULL, 0);
}

static epd_status announce(cli_call *call, const studio_server *server, const char *folder,
                           epd_error *err)
{
    cli_print("%s\n", studio_server_url(server));
    EPD_TRY(cli_output_check(err));
    cli_message("the studio works in %s. Open that address in a browser; Ctrl-C ends it", folder);
    if (!cli_flag(call, "no-open"))
        open_browser(studio_server_launch_url(server));
    return EPD_OK;
}

static epd_status run_studio(cli_call *call, epd_error *err)
{
    studio_state studio = {.call = call};
    char file[EPD_PATH_SIZE];
    int port = USUAL_PORT;

    if (cli_flag(call, "json"))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the studio has no result for --json: its first line is its address");
    EPD_TRY(cli_integer(call, "port", 0, 65535, &port, err));
    EPD_TRY(
        studio_choose_folder(&studio, call->argument_count ? call->arguments[0] : NULL, file, err));
    studio.player = studio_player_new(call, err);
    if (!studio.player)
        return err->status;

    studio_server *server = studio_server_open(&studio, port, !cli_flag(call, "port"), err);
    epd_status status = server ? announce(call, server, studio.folder, err) : err->status;
    if (status == EPD_OK)
        status = studio_server_run(server, err);
    studio_player_free(studio.player); /* first, for the high voltage and for its stream */
    studio_server_close(server);
    return status;
}

static const cli_option options[] = {
    {"port", "N", "the port on 127.0.0.1; 0 picks a free one (8173, if that is free)", .since = 2},
    {"no-open", NULL, "print the address, and start no browser", .since = 2},
    {0},
};

const cli_verb cli_verb_studio = {
    .name = "studio",
    .arguments = "[FILE]",
    .max_arguments = 1,
    .summary = "Edit a waveform in the browser, and play it on the panel",
    .description = "Serves the studio to this computer alone, and prints its address. It works in "
                   "FILE's folder, or else in the current one. With a bench option, such as "
                   "--panel or --sim, it also plays waveforms. It cannot burn OTP.",
    .example = "epdlab studio\n"
               "epdlab studio quick.lut --sim --panel GDEH0213D30LT\n"
               "epdlab studio quick.lut --panel GDEH0213D --meter spotread --no-open",
    .options = options,
    .groups = {&cli_bench_options, &cli_waveform_options},
    .run = run_studio,
};
