#include "otp/burn/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/common.h"
#include "base/json.h"

#define MAX_LINE_BYTES ((size_t)1 << 20)

epd_status epd_journal_locate(epd_journal *journal, const char *folder, const char *bench,
                              bool simulated, const char *sim_state, epd_error *err)
{
    *journal = (epd_journal){.bench = bench, .simulated = simulated};
    if (folder && (!folder[0] || strlen(folder) >= sizeof journal->folder))
        return EPD_FAIL(err, EPD_ERR_INPUT, "the journal's folder has no usable name: give one");
    if (folder)
        epd_format(journal->folder, sizeof journal->folder, "%s", folder);
    else if (!simulated)
        EPD_TRY(epd_path_state(journal->folder, "otp", err));
    else if (sim_state)
        epd_format(journal->folder, sizeof journal->folder, "%s.journal", sim_state);
    else
        return EPD_OK;
    return epd_path_join(journal->path, journal->folder,
                         simulated ? "journal-sim.jsonl" : "journal.jsonl", err);
}

const char *epd_journal_text(const json_t *entry, const char *key)
{
    const char *text = json_string_value(json_object_get(entry, key));

    return text ? text : "";
}

/* If a crash left the last line without its end, that is added first. */
static bool append_line(int file, const char *line)
{
    struct stat info;
    char last = '\n';

    if (flock(file, LOCK_EX) != 0 || fstat(file, &info) != 0)
        return false;
    if (info.st_size > 0 && pread(file, &last, 1, info.st_size - 1) != 1)
        return false;
    return dprintf(file, "%s%s\n", last == '\n' ? "" : "\n", line) > 0 && fsync(file) == 0;
}

/* A new file survives a power cut only once its folder is synced. */
static epd_status sync_folder(const char *path, epd_error *err)
{
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    if (folder < 0)
        return epd_fail_errno(err, errno, "open", path);

    epd_status status =
        fsync(folder) == 0 || errno == EINVAL ? EPD_OK : epd_fail_errno(err, errno, "sync", path);
    close(folder);
    return status;
}

static epd_status store(const epd_journal *journal, const char *line, epd_error *err)
{
    EPD_TRY(epd_folder_make(journal->folder, err));

    int file = open(journal->path, O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC, 0666);
    if (file < 0)
        return epd_fail_errno(err, errno, "open", journal->path);

    epd_status status =
        append_line(file, line) ? EPD_OK : epd_fail_errno(err, errno, "write", journal->path);
    close(file);
    return status == EPD_OK ? sync_folder(journal->folder, err) : status;
}

/* As getline(), up to MAX_LINE_BYTES. A crash can leave NULs in a line, which rules out fgets(). */
static size_t read_line(FILE *file, char *line)
{
    size_t length = 0;

    for (int byte = 0; byte != '\n' && length < MAX_LINE_BYTES && (byte = getc(file)) != EOF;)
        line[length++] = (char)byte;
    line[length] = '\0';
    return length;
}

epd_status epd_journal_append(const epd_journal *journal, json_t *entry, epd_error *err)
{
    char time[EPD_TIMESTAMP_SIZE];
    json_t *stamp = json_pack("{si ss so sb}", "format", EPD_JOURNAL_FORMAT, "time",
                              epd_clock_format(time, epd_clock_utc_ns()), "bench",
                              epd_json_string(journal->bench), "simulated", journal->simulated);

    if (json_object_update_new(entry, stamp) != 0)
        return epd_fail_memory(err);
    if (!journal->folder[0])
        return EPD_OK;

    char *line = json_dumps(entry, JSON_COMPACT | JSON_REAL_PRECISION(12));
    epd_status status = line ? store(journal, line, err) : epd_fail_memory(err);
    free(line);
    return status;
}

bool epd_journal_has(const json_t *entry, const char *key, const char *text)
{
    return strcmp(epd_journal_text(entry, key), text) == 0;
}

bool epd_journal_is_closed(const json_t *intent)
{
    const json_t *result = json_object_get(intent, "result");

    return epd_journal_has(result, "outcome", "verified") ||
           epd_journal_has(result, "outcome", "partly-verified") ||
           epd_journal_has(result, "outcome", "unverifiable");
}

static bool is_set(const json_t *entry, const char *key)
{
    return json_is_true(json_object_get(entry, key));
}

bool epd_journal_is_for_another(const json_t *entry, const char *label)
{
    return label && label[0] && !epd_journal_has(entry, "label", "") &&
           !epd_journal_has(entry, "label", label);
}

/* The chip and the label to look for, and the intents found so far. */
typedef struct {
    const char *chip, *label;
    json_t *recent;
} search;

/* Drops the intents before `later`. This panel's are kept if `later` is for another panel. */
static void drop_superseded(const search *s, size_t later, bool with_waveforms)
{
    bool by_another = epd_journal_is_for_another(json_array_get(s->recent, later), s->label);

    for (size_t i = later; i-- > 0;) {
        const json_t *intent = json_array_get(s->recent, i);

        if (!(by_another && epd_journal_has(intent, "label", s->label)) &&
            (with_waveforms || !is_set(intent, "has_waveforms")))
            json_array_remove(s->recent, i);
    }
}

/* These give false without memory. */
static bool take_intent(const search *s, json_t *intent)
{
    size_t last = json_array_size(s->recent) - 1;

    if (epd_journal_is_closed(json_array_get(s->recent, last)))
        json_array_remove(s->recent, last);
    if (json_object_set_new(intent, "began", json_object()) != 0 ||
        json_array_append(s->recent, intent) != 0)
        return false;
    if (is_set(intent, "new_panel"))
        drop_superseded(s, json_array_size(s->recent) - 1, true);
    return true;
}

static bool take_step_or_result(const search *s, json_t *entry)
{
    for (size_t i = json_array_size(s->recent); i-- > 0;) {
        json_t *intent = json_array_get(s->recent, i);

        if (!epd_journal_has(intent, "attempt", epd_journal_text(entry, "attempt")))
            continue;
        if (epd_journal_has(entry, "event", "step"))
            return json_object_set_new(json_object_get(intent, "began"),
                                       epd_journal_text(entry, "step"), json_true()) == 0;
        if (epd_journal_has(entry, "event", "result") &&
            json_object_set(intent, "result", entry) != 0)
            return false;
        /* A finished burn of extras alone says nothing of waveforms. */
        if (epd_journal_is_closed(intent))
            drop_superseded(s, i, is_set(intent, "has_waveforms"));
        break;
    }
    return true;
}

static epd_status take(const epd_journal *journal, const search *s, json_t *entry, epd_error *err)
{
    json_int_t format = json_integer_value(json_object_get(entry, "format"));

    if (format > EPD_JOURNAL_FORMAT)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s has entries of format %lld, and this version reads %d: update epdlab, "
                        "or name another folder with --out",
                        journal->path, (long long)format, EPD_JOURNAL_FORMAT);
    if (!epd_journal_has(entry, "bench", journal->bench) ||
        !epd_journal_has(entry, "chip", s->chip) ||
        is_set(entry, "simulated") != journal->simulated)
        return EPD_OK;
    if (epd_journal_has(entry, "event", "intent") ? take_intent(s, entry)
                                                  : take_step_or_result(s, entry))
        return EPD_OK;
    return epd_fail_memory(err);
}

static epd_status scan(const epd_journal *journal, FILE *file, const search *s, size_t *damaged,
                       epd_error *err)
{
    epd_status status = EPD_OK;
    size_t length;

    if (flock(fileno(file), LOCK_SH) != 0)
        return epd_fail_errno(err, errno, "lock", journal->path);
    char *line = epd_alloc(MAX_LINE_BYTES + 1, 1, err);
    if (!line)
        return err->status;
    while (status == EPD_OK && (length = read_line(file, line)) > 0 && length < MAX_LINE_BYTES) {
        size_t start = strspn(line, "\xEF\xBB\xBF \t\r\n");
        json_t *entry = json_loadb(line + start, length - start, 0, NULL);

        if (json_is_object(entry))
            status = take(journal, s, entry, err);
        else if (start < length)
            (*damaged)++;
        json_decref(entry);
    }
    if (status == EPD_OK && length == MAX_LINE_BYTES)
        status = EPD_FAIL(err, EPD_ERR_INPUT,
                          "%s has a line of 1 MiB or more, which is no entry: delete that line",
                          journal->path);
    if (status == EPD_OK && !feof(file))
        status = epd_fail_errno(err, errno, "read", journal->path);
    free(line);
    return status;
}

static epd_status read_recent(const epd_journal *journal, const search *s,
                              const epd_console *console, epd_error *err)
{
    FILE *file = journal->folder[0] ? fopen(journal->path, "re") : NULL;
    size_t damaged = 0;

    if (!file && (!journal->folder[0] || errno == ENOENT))
        return EPD_OK;
    if (!file)
        return epd_fail_errno(err, errno, "open", journal->path);

    epd_status status = scan(journal, file, s, &damaged, err);
    fclose(file);
    if (damaged > 0)
        epd_console_notice(console, "%s has %zu torn or damaged line%s, skipped", journal->path,
                           damaged, damaged == 1 ? "" : "s");
    return status;
}

json_t *epd_journal_recent(const epd_journal *journal, const char *chip, const char *label,
                           const epd_console *console, epd_error *err)
{
    json_t *recent = json_array();

    if ((recent ? read_recent(journal, &(search){chip, label, recent}, console, err)
                : epd_fail_memory(err)) == EPD_OK)
        return recent;
    json_decref(recent);
    return NULL;
}
