#include "console.h"

#include <histedit.h>
#include <langinfo.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

#include "cli.h"
#include "epdlab/file.h"
#include "output.h"
#include "signals.h"

#define LIST_WIDTH 80

/* The shell's history file. */

typedef struct {
    History *lines;
    char path[EPD_PATH_SIZE]; /* empty if it cannot be kept */
} history_file;

#define MAX_LINES 1000

static History *load(const char *path)
{
    History *lines = history_init();
    HistEvent event;

    if (!lines)
        return NULL;
    history(lines, &event, H_SETSIZE, MAX_LINES);
    history(lines, &event, H_SETUNIQUE, 1);
    if (path[0])
        history(lines, &event, H_LOAD, path);
    return lines;
}

static epd_status find_file(char path[EPD_PATH_SIZE], epd_error *err)
{
    char folder[EPD_PATH_SIZE];

    EPD_TRY(epd_path_state(folder, "", err));
    EPD_TRY(epd_folder_make(folder, err));
    return epd_path_join(path, folder, "history", err);
}

static epd_status open_history(history_file *kept, epd_error *err)
{
    epd_error why;

    if (find_file(kept->path, &why) != EPD_OK) {
        cli_message("note: the history will not be kept: %s", why.message);
        kept->path[0] = '\0';
    }
    kept->lines = load(kept->path);
    return kept->lines ? EPD_OK : epd_fail_memory(err);
}

static void close_history(history_file *kept)
{
    if (kept->lines)
        history_end(kept->lines);
}

static bool append_to_file(const char *path, const char *line)
{
    History *lines = load(path);
    HistEvent event;

    if (!lines)
        return false;
    history(lines, &event, H_ENTER, line);
    bool saved = history(lines, &event, H_SAVE, path) >= 0;
    history_end(lines);
    return saved;
}

/* Saves at once, so that neither a crash nor another shell loses the line. */
static void remember(history_file *kept, const char *line)
{
    char *bare = line[strspn(line, " \t\n")] ? strndup(line, strcspn(line, "\n")) : NULL;
    HistEvent event;

    if (!bare)
        return;
    history(kept->lines, &event, H_ENTER, bare);
    if (kept->path[0] && !append_to_file(kept->path, bare)) {
        cli_message("note: the history will not be kept: cannot write %s", kept->path);
        kept->path[0] = '\0';
    }
    free(bare);
}

struct cli_editor {
    EditLine *line;
    history_file history;
    epd_session *session;
    char prompt[16];
};

static cli_editor *editor_of(EditLine *line)
{
    void *editor = NULL;

    el_get(line, EL_CLIENTDATA, &editor);
    return editor;
}

static char *prompt_of(EditLine *line)
{
    return editor_of(line)->prompt;
}

/* libedit's own reader would miss a signal that came just before it blocked. */
static int read_letter(EditLine *line, wchar_t *letter)
{
    mbstate_t state = {0};
    char byte;

    (void)line;
    while (cli_signals_wait_for_input() && read(STDIN_FILENO, &byte, 1) == 1) {
        size_t used = mbrtowc(letter, &byte, 1, &state);
        if (used == (size_t)-1)
            state = (mbstate_t){0};
        else if (used != (size_t)-2)
            return 1;
    }
    return 0;
}

static const char *name_at(const json_t *names, size_t index)
{
    return json_string_value(json_array_get(names, index));
}

static void list_names(const json_t *names)
{
    size_t count = json_array_size(names), width = 1;

    for (size_t i = 0; i < count; i++) {
        if (strlen(name_at(names, i)) + 2 > width)
            width = strlen(name_at(names, i)) + 2;
    }
    for (size_t i = 0, columns = width < LIST_WIDTH ? LIST_WIDTH / width : 1; i < count; i++)
        fprintf(stderr, "%s%-*s", i % columns ? "" : "\n", (int)width, name_at(names, i));
    fputc('\n', stderr);
}

/* Types what all the names have in common, or else lists them. */
static unsigned char offer(EditLine *line, const json_t *names, size_t typed)
{
    size_t count = json_array_size(names), common = typed;

    if (count == 0)
        return CC_REFRESH_BEEP;
    const char *first = name_at(names, 0), *last = name_at(names, count - 1);
    while (first[common] && first[common] == last[common])
        common++;
    if (common == typed && count > 1) {
        list_names(names);
        return CC_REDISPLAY;
    }
    char *rest = strndup(first + typed, common - typed);
    if (rest)
        el_insertstr(line, rest);
    free(rest);
    return CC_REFRESH;
}

static unsigned char complete(EditLine *line, int key)
{
    const LineInfo *info = el_line(line);
    char *text = strndup(info->buffer, (size_t)(info->cursor - info->buffer));
    epd_error ignored;

    (void)key;
    /* Pasted code may be indented with tabs. */
    if (!text || !text[strspn(text, " ")]) {
        free(text);
        el_insertstr(line, "  ");
        return CC_REFRESH;
    }
    json_t *found = epd_session_complete(editor_of(line)->session, text, &ignored);
    unsigned char outcome =
        offer(line, json_object_get(found, "names"), strlen(cli_json_text(found, "typed")));
    json_decref(found);
    free(text);
    return outcome;
}

/* In an ASCII locale libedit would drop every other letter. */
static void choose_encoding(void)
{
    if (!setlocale(LC_CTYPE, "") || strcmp(nl_langinfo(CODESET), "UTF-8") != 0)
        (void)setlocale(LC_CTYPE, "C.UTF-8");
}

cli_editor *cli_editor_new(epd_session *session, epd_error *err)
{
    cli_editor *editor = calloc(1, sizeof *editor);

    choose_encoding();
    if (editor && open_history(&editor->history, err) == EPD_OK)
        editor->line = el_init("epdlab", stdin, stderr, stderr);
    if (!editor || !editor->line) {
        cli_editor_free(editor);
        epd_fail_memory(err);
        return NULL;
    }
    editor->session = session;
    el_set(editor->line, EL_CLIENTDATA, editor);
    el_set(editor->line, EL_EDITOR, "emacs");
    el_set(editor->line, EL_PROMPT, prompt_of);
    el_set(editor->line, EL_GETCFN, read_letter);
    el_set(editor->line, EL_HIST, history, editor->history.lines);
    /* The narrow form leaks its copies of the names. */
    el_wset(editor->line, EL_ADDFN, L"complete", L"Complete a name", complete);
    el_set(editor->line, EL_BIND, "^I", "complete", NULL);
    el_set(editor->line, EL_BIND, "^R", "em-inc-search-prev", NULL);
    el_set(editor->line, EL_BIND, "^W", "ed-delete-prev-word", NULL);
    el_set(editor->line, EL_BIND, "\\e[3~", "ed-delete-next-char", NULL);
    el_source(editor->line, NULL);
    return editor;
}

void cli_editor_free(cli_editor *editor)
{
    if (!editor)
        return;
    if (editor->line)
        el_end(editor->line);
    close_history(&editor->history);
    free(editor);
}

const char *cli_editor_read(cli_editor *editor, const char *prompt)
{
    int count;

    snprintf(editor->prompt, sizeof editor->prompt, "%s", prompt);
    el_resize(editor->line);
    /* Else the prompt shows first, and a quick Ctrl-D is lost in the change of mode. */
    el_set(editor->line, EL_PREP_TERM, 1);
    const char *line = el_gets(editor->line, &count);
    if (!line || count <= 0 || cli_signals_caught()) {
        fputc('\n', stderr);
        return NULL;
    }
    remember(&editor->history, line);
    return line;
}
