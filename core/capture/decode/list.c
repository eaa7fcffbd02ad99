#include "capture/decode/output.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/common.h"
#include "base/json.h"

struct epd_lister {
    epd_chip_id chip;
    bool busy_high;
    json_t *result, *commands, *resets;
    size_t byte_count, unlisted;
    json_t *numbers[UINT8_MAX + 1]; /* shared, so that a byte of RAM costs one pointer */
    bool out_of_memory;

    epd_capture_step step;
    bool step_open;
    epd_buffer bytes, listed_bytes;
    json_t *poll; /* the last entry, if the next may be folded into it */

    /* BUSY belongs to the last reset or command other than a poll, which may not be listed yet. */
    json_t *cause, *busy_owner;
    json_t *entry;
    int64_t busy_since_ns;
    bool busy_seen, busy;
};

static json_t *time_json(int64_t time_ns)
{
    return epd_json_number(time_ns == EPD_TIME_UNKNOWN ? (double)NAN : (double)time_ns / 1e6, 6);
}

static void set(epd_lister *list, json_t *object, const char *key, json_t *value)
{
    list->out_of_memory |= json_object_set_new(object, key, value) != 0;
}

static json_t *bytes_json(epd_lister *list, size_t first, size_t end)
{
    json_t *array = json_array();

    for (size_t i = first; i < end; i++) {
        json_t **number = &list->numbers[list->step.bytes[i]];

        if (!*number)
            *number = json_integer(list->step.bytes[i]);
        list->out_of_memory |= json_array_append(array, *number) != 0;
    }
    return array;
}

static void describe(epd_lister *list)
{
    const epd_capture_step *step = &list->step;
    const epd_command *command = step->command;
    size_t sent = epd_parameter_count(step), reply = epd_reply_start(step);

    list->byte_count += step->count;
    set(list, list->entry, "bytes", bytes_json(list, 0, sent));
    set(list, list->entry, "fields",
        command ? epd_command_decode(list->chip, command, step->bytes, sent) : json_object());
    if (!command || !epd_command_reads(command))
        return;
    set(list, list->entry, "reply", bytes_json(list, reply, step->count));
    set(list, list->entry, "reply_fields",
        epd_command_decode_reply(list->chip, command, step->bytes + reply, step->count - reply));
}

static json_t *new_entry(epd_lister *list)
{
    const epd_capture_step *step = &list->step;
    json_t *entry =
        json_pack("{sI so si ss? ss? si sn}", "number", (json_int_t)step->number, "time_ms",
                  time_json(step->time_ns), "opcode", step->opcode, "name",
                  step->command ? step->command->name : "unknown", "mnemonic",
                  step->command ? step->command->mnemonic : NULL, "times", 1, "busy_ms");

    if (json_array_append_new(list->commands, entry) == 0)
        return entry;
    list->out_of_memory = true;
    return NULL;
}

/* In foreign traffic, only the opcode of a family whose hosts poll is taken for a poll. */
static bool is_poll(const epd_lister *list, unsigned opcode)
{
    const epd_controller_family *own = epd_controller_of(list->chip)->family, *each;

    if (own->follower)
        return opcode == own->follower->status_opcode;
    for (size_t i = 0; (each = epd_controller_family_at(i)); i++)
        if (each->follower && each->follower->hosts_poll && opcode == each->follower->status_opcode)
            return true;
    return false;
}

static void end_step(epd_lister *list)
{
    epd_capture_step *step = &list->step;

    list->out_of_memory |= list->bytes.failed || list->listed_bytes.failed;
    if (!list->step_open || list->out_of_memory)
        return;
    list->step_open = false;
    step->bytes = (const uint8_t *)epd_buffer_text(&list->bytes);
    step->count = list->bytes.size;

    if (!is_poll(list, step->opcode)) {
        list->poll = NULL;
        describe(list);
    } else if (list->poll && step->count == list->listed_bytes.size &&
               memcmp(step->bytes, epd_buffer_text(&list->listed_bytes), step->count) == 0) {
        json_t *times = json_object_get(list->poll, "times");
        json_integer_set(times, json_integer_value(times) + 1);
    } else {
        list->poll = list->entry = new_entry(list);
        describe(list);
        epd_buffer_clear(&list->listed_bytes);
        epd_buffer_add(&list->listed_bytes, step->bytes, step->count);
    }
}

static void begin_step(epd_lister *list, const epd_event *event)
{
    epd_buffer_clear(&list->bytes);
    list->step = (epd_capture_step){list->step.number + 1, event->time_ns, event->value,
                                    epd_command_at(list->chip, event->value)};
    list->step_open = true;
    if (!is_poll(list, event->value))
        list->cause = list->entry = new_entry(list);
}

static void take_reset(epd_lister *list, const epd_event *event)
{
    list->poll = list->busy_owner = NULL;
    list->cause = json_pack("{so sI sn}", "time_ms", time_json(event->time_ns), "after",
                            (json_int_t)list->step.number, "busy_ms");
    list->out_of_memory |= json_array_append_new(list->resets, list->cause) != 0;
}

static void take_busy(epd_lister *list, const epd_event *event)
{
    bool busy = (event->value != 0) == list->busy_high;

    if (list->busy_seen && busy && !list->busy) {
        list->busy_owner = list->cause;
        list->busy_since_ns = event->time_ns;
    } else if (!busy && list->busy && list->busy_owner && event->time_ns != EPD_TIME_UNKNOWN &&
               list->busy_since_ns != EPD_TIME_UNKNOWN) {
        double ms = json_number_value(json_object_get(list->busy_owner, "busy_ms")) +
                    ((double)event->time_ns - (double)list->busy_since_ns) / 1e6;
        set(list, list->busy_owner, "busy_ms", epd_json_number(ms, 3));
    }
    list->busy_seen = true;
    list->busy = busy;
}

/* Nothing follows the first entry that does not fit. */
static void leave_out(epd_lister *list)
{
    list->unlisted++;
    list->cause = NULL;
    list->step_open = false;
}

static void take_entry(epd_lister *list, const epd_event *event)
{
    end_step(list);
    if (list->unlisted ||
        json_array_size(list->commands) + json_array_size(list->resets) >= EPD_LIST_MAX_ENTRIES)
        leave_out(list);
    else if (event->kind == EPD_EVENT_COMMAND)
        begin_step(list, event);
    else
        take_reset(list, event);
}

static void take_byte(epd_lister *list, uint8_t byte)
{
    if (list->byte_count + list->bytes.size < EPD_LIST_MAX_BYTES) {
        epd_buffer_add_byte(&list->bytes, byte);
        return;
    }
    if (!is_poll(list, list->step.opcode))
        json_array_remove(list->commands, json_array_size(list->commands) - 1);
    list->busy_owner = NULL;
    leave_out(list);
}

epd_status epd_lister_take(void *user, const epd_event *event, epd_error *err)
{
    epd_lister *list = user;

    if (event->kind == EPD_EVENT_COMMAND || (event->kind == EPD_EVENT_RESET && !event->value))
        take_entry(list, event);
    else if (event->kind == EPD_EVENT_DATA && list->step_open)
        take_byte(list, event->value);
    else if (event->kind == EPD_EVENT_BUSY)
        take_busy(list, event);
    return list->out_of_memory ? epd_fail_memory(err) : EPD_OK;
}

epd_status epd_lister_finish(epd_lister *list, const epd_console *console, epd_error *err)
{
    end_step(list);
    set(list, list->result, "unlisted", json_integer((json_int_t)list->unlisted));
    if (list->unlisted)
        epd_console_notice(console,
                           "the last %zu commands and resets are checked but not listed, since the "
                           "list holds %d, with %d bytes: if so many are a surprise, check the "
                           "channels of D/C and RST",
                           list->unlisted, EPD_LIST_MAX_ENTRIES, EPD_LIST_MAX_BYTES);
    return list->out_of_memory ? epd_fail_memory(err) : EPD_OK;
}

epd_lister *epd_lister_new(epd_chip_id chip, bool busy_high, json_t *result, epd_error *err)
{
    epd_lister *list = epd_alloc(1, sizeof *list, err);

    if (!list)
        return NULL;
    *list = (epd_lister){chip, busy_high, result, json_array(), json_array()};
    set(list, result, "commands", list->commands);
    set(list, result, "resets", list->resets);
    if (!list->out_of_memory)
        return list;
    epd_fail_memory(err);
    free(list);
    return NULL;
}

void epd_lister_free(epd_lister *list)
{
    if (!list)
        return;
    for (size_t i = 0; i < EPD_COUNT(list->numbers); i++)
        json_decref(list->numbers[i]);
    epd_buffer_free(&list->bytes);
    epd_buffer_free(&list->listed_bytes);
    free(list);
}
