/* A driver's log is read three times. A probe of its start learns how lines and numbers look, a
 * survey finds the numbers' base and any fault, and the last pass sends the events. */
#include "capture/read/log.h"

#include <string.h>

#include "base/common.h"

#define MOST_REPEATED 20000000
#define HAS_NO_LABEL                                                                               \
    "has no label: put DATA before these bytes, or # if they did not go to the panel"
#define IS_SOURCE "is source code, not a log: run it and give what it prints, or use lut import"
/* Words that a driver may print before one label and not before the other. */
#define FILLERS " send sending sent write writing wrote read with and tx rx spi byte bytes hex "

#define SHAPE_SIZE 128

typedef enum {
    LOG_PROBE,
    LOG_SURVEY,
    LOG_SEND
} log_pass;

/* What the bare numbers of commands, or of data, show of their base. */
typedef struct {
    size_t hex_line, decimal_line, open_line; /* the first of each kind */
    unsigned base;
} base_evidence;

/* What is known of the lines so far, in one pass. */
typedef struct {
    size_t commands, remarks, first_remark, cuts, first_cut, repeated;
    size_t line, stray_line; /* of this command; of the last byte without a label */
    size_t lines;            /* that are not blank */
    size_t given, due;       /* bytes of this command: printed, and announced beyond those */
    uint32_t opcode, last_byte;
    bool is_cut;          /* the rest of this command is not printed */
    bool is_headed;       /* below a header of two labels, each row begins with its opcode */
    bool takes_more;      /* the line before ended in data, or in its label */
    char tag[SHAPE_SIZE]; /* of the last command's line */
} log_state;

typedef struct {
    epd_source *source;
    const epd_event_sink *sink;
    log_pass pass;
    epd_buffer buffer;
    const epd_token *tokens;
    log_state now;
    /* The probe's findings. */
    size_t word_labels, letter_labels, listed, offsets, lead_votes;
    bool is_unpadded, is_packed, is_listing;
    char lead[SHAPE_SIZE]; /* the words that most lines have before a command's label */
    /* The survey's. */
    unsigned stated_base;
    base_evidence evidence[2];
    size_t data_bytes;
    bool lacks_times;
    int64_t first_ns, time_ns;
} log_reader;

/* The commands and data in one line */

static epd_status refuse(const log_reader *log, const epd_token *at, const char *why,
                         epd_error *err)
{
    if (log->pass == LOG_PROBE)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_INPUT, "%s:%zu: '%.*s' %s", log->source->path, log->source->line,
                    (int)EPD_MIN(strlen(at->text), 40), at->text, why);
}

static bool is_number(const epd_token *token)
{
    return token->kind == EPD_TOKEN_NUMBER;
}

static bool is_label(const epd_token *token)
{
    return token->kind == EPD_TOKEN_COMMAND || token->kind == EPD_TOKEN_DATA;
}

static bool looks_like_byte(const epd_token *token)
{
    return is_number(token) && (token->is_bare ? token->size == 2 : token->value <= UINT8_MAX);
}

static const epd_token *end_of_numbers(const epd_token *at)
{
    while (is_number(at))
        at++;
    return at;
}

/* The words between two tokens, without the numbers and levels that change from line to line. */
static const char *shape_of(const epd_token *at, const epd_token *end, char shape[SHAPE_SIZE])
{
    size_t used = 0;

    for (; at < end; at++) {
        bool counts = at->kind == EPD_TOKEN_WORD && at->size > 1 && at->text[0] > '9' &&
                      !epd_token_is(at, FILLERS) && !epd_token_is_unit(at);
        for (size_t i = 0; counts && i < at->size && used < SHAPE_SIZE - 1; i++)
            shape[used++] = (char)(at->text[i] | ('a' - 'A'));
    }
    shape[used] = '\0';
    return shape;
}

/* The message follows a logger's time and tags. */
static bool begins_message(const log_reader *log, const epd_token *at)
{
    return at == log->tokens || epd_token_follows(at, ":]>|");
}

static const epd_token *message_start(const log_reader *log, const epd_token *label)
{
    while (!begins_message(log, label))
        label--;
    return label;
}

static epd_status send_event(log_reader *log, epd_event_kind kind, uint32_t value, epd_error *err)
{
    const epd_event event = {kind, (uint8_t)value,
                             log->lacks_times ? EPD_TIME_UNKNOWN : log->time_ns};

    if (log->pass != LOG_SEND)
        return EPD_OK;
    log->source->info->words += kind != EPD_EVENT_GAP;
    return log->sink->take(log->sink->user, &event, err);
}

static epd_status cut_command(log_reader *log, epd_error *err)
{
    bool was_cut = log->now.is_cut;

    log->now.is_cut = true;
    if (!was_cut && log->now.cuts++ == 0)
        log->now.first_cut = log->now.line;
    return was_cut || log->now.commands == 0 ? EPD_OK : send_event(log, EPD_EVENT_GAP, 0, err);
}

static epd_status end_command(log_reader *log, epd_error *err)
{
    if (log->now.due > 0)
        EPD_TRY(cut_command(log, err));
    log->now.due = log->now.given = 0;
    log->now.is_cut = false;
    return EPD_OK;
}

/* Until the base is settled, a bare number is read in the base that makes it a byte. */
static epd_status read_byte(log_reader *log, const epd_token *token, bool is_data, uint32_t *byte,
                            epd_error *err)
{
    base_evidence *evidence = &log->evidence[is_data];
    uint32_t decimal = epd_token_number(token, 10);
    bool is_decimal = token->size == 3, is_hex = decimal == UINT32_MAX || token->text[0] == '0';

    *byte = epd_token_number(token, evidence->base ? evidence->base : is_decimal ? 10 : 16);
    if (*byte > UINT8_MAX)
        return refuse(log, token, "is not a byte: print each byte on its own, as 0x%02X", err);
    if (!token->is_bare || (token->size == 1 && decimal < 10))
        return EPD_OK;

    size_t *line = is_decimal ? &evidence->decimal_line
                   : is_hex   ? &evidence->hex_line
                              : &evidence->open_line;
    if (log->pass == LOG_SURVEY && *line == 0)
        *line = log->source->line;
    return EPD_OK;
}

static void take_time(log_reader *log, const epd_token *label)
{
    int64_t time_ns = log->pass == LOG_PROBE ? 0 : epd_log_time_ns(log->tokens, label);

    if (log->now.commands == 0)
        log->first_ns = time_ns;
    else if (label == log->tokens && log->now.takes_more)
        return;
    if (time_ns == EPD_TIME_UNKNOWN || log->lacks_times || time_ns - log->first_ns < log->time_ns)
        log->lacks_times = true;
    else
        log->time_ns = time_ns - log->first_ns;
}

static epd_status take_opcode(log_reader *log, const epd_token *token, epd_error *err)
{
    EPD_TRY(end_command(log, err));
    EPD_TRY(read_byte(log, token, false, &log->now.opcode, err));
    log->is_unpadded |= token->is_bare && token->size == 1;
    log->now.commands++;
    log->now.line = log->source->line;
    return send_event(log, EPD_EVENT_COMMAND, log->now.opcode, err);
}

static epd_status send_data(log_reader *log, uint32_t byte, size_t times, epd_error *err)
{
    log->now.last_byte = byte;
    log->now.given += times;
    log->now.due -= EPD_MIN(log->now.due, times);
    log->data_bytes += times;
    for (size_t i = 0; i < times && !log->now.is_cut && log->pass == LOG_SEND; i++)
        EPD_TRY(send_event(log, EPD_EVENT_DATA, byte, err));
    return EPD_OK;
}

/* "270100" is three bytes, where the log shows somewhere that it is no decimal or binary number. */
static epd_status take_number(log_reader *log, const epd_token *token, epd_error *err)
{
    bool may_be_packed = token->is_bare && token->size >= 4 && token->size % 2 == 0;
    size_t decimals = strspn(token->text, "0123456789");
    uint32_t byte;

    if (log->pass == LOG_PROBE) {
        bool may_be_binary = token->size == 8 && strspn(token->text, "01") == 8;
        log->is_unpadded |= token->is_bare && token->size == 1;
        log->is_packed |= may_be_packed && !may_be_binary && token->text[0] <= '9' &&
                          (decimals < token->size || (token->size > 4 && token->text[0] == '0'));
    }
    if (!may_be_packed || !log->is_packed) {
        EPD_TRY(read_byte(log, token, true, &byte, err));
        return send_data(log, byte, 1, err);
    }
    if (log->pass == LOG_SURVEY && !log->evidence[true].hex_line)
        log->evidence[true].hex_line = log->source->line;
    for (size_t i = 0; i < token->size; i += 2) {
        const epd_token pair = {.text = token->text + i, .size = 2, .is_bare = true};
        EPD_TRY(send_data(log, epd_token_number(&pair, 16), 1, err));
    }
    return EPD_OK;
}

/* A lone C or D is a label or, where bytes are printed without a leading zero, maybe a byte. */
static epd_token_kind kind_of(const log_reader *log, const epd_token *at)
{
    const epd_token *next = at + 1;

    if (at->size != 1 || !at->is_bare || !epd_token_is(at, " c d ") || !is_number(next) ||
        epd_token_follows(next, "("))
        return at->kind;
    if (!epd_token_follows(next, ":=]>") && next->is_bare && log->is_unpadded &&
        (log->word_labels > log->letter_labels ||
         (at > log->tokens && at[-1].is_bare && at[-1].size <= 2 &&
          !epd_token_follows(at, ":]>)"))))
        return at->kind;
    return epd_token_is(at, " c ") ? EPD_TOKEN_COMMAND : EPD_TOKEN_DATA;
}

/* Whether a number is a time, a count or prose, and not one more of the bytes before it. */
static bool begins_remark(const epd_token *at, const epd_token *previous)
{
    const epd_token *next = at + 1;
    bool is_joined = is_number(next) && next->text - next->gap == 1 && strchr(".:", *next->gap);

    if (epd_token_is_unit(next) || epd_token_follows(at, "@#"))
        return true;
    if (is_joined && at->is_bare &&
        (at->size != 2 || next->size != 2 || epd_token_is_unit(next + 1)))
        return true;
    if (!previous)
        return false;
    if (at->is_bare && at->text[0] > '9' && next->kind == EPD_TOKEN_WORD &&
        at->size != previous->size)
        return true;
    return at->is_bare != previous->is_bare && at->size > 1 && !looks_like_byte(at);
}

/* "(18)" after 0x12, "(0x12)" after 18, and "(5)" after five bytes say nothing new. */
static bool restates(const epd_token *at, size_t count)
{
    if (!epd_token_follows(at, "(") || !epd_token_follows(at + 1, ")") || !is_number(at - 1))
        return false;
    uint32_t value = epd_token_number(at, 10);
    return (at->is_bare && count > 0 && value == count) ||
           (at->is_bare != at[-1].is_bare && value == epd_token_number(at - 1, 10));
}

/* The 2 of "(2) 00 0F". */
static bool is_count(const epd_token *at)
{
    return at->is_bare && epd_token_follows(at, "([") && epd_token_follows(at + 1, ")]") &&
           is_number(at + 1) && !begins_remark(at + 1, NULL) &&
           (!epd_token_follows(at + 1, "([") || !epd_token_follows(at + 2, ")]"));
}

/* Takes bytes, and what says how many there are. Leaves `*from` at the first other token. */
static epd_status take_data(log_reader *log, const epd_token **from, epd_error *err)
{
    const epd_token *at = *from, *previous = NULL;
    size_t before = log->now.given;

    for (;; at++) {
        size_t count = log->now.given - before;
        if (at->kind == EPD_TOKEN_LENGTH) {
            log->now.due = EPD_MAX(log->now.due, at->value - EPD_MIN(at->value, count));
        } else if (at->kind == EPD_TOKEN_ELLIPSIS) {
            EPD_TRY(cut_command(log, err));
        } else if (at->kind == EPD_TOKEN_REPEAT && previous) {
            if (at->value == 0 || (log->now.repeated += at->value) > MOST_REPEATED)
                return refuse(
                    log, at,
                    "repeats no byte, or over the limit of 20 million in all: shorten the log",
                    err);
            EPD_TRY(send_data(log, log->now.last_byte, at->value - 1, err));
        } else if (kind_of(log, at) != EPD_TOKEN_NUMBER || begins_remark(at, previous)) {
            break;
        } else if (!previous && is_count(at)) {
            log->now.due = EPD_MAX(log->now.due, epd_token_number(at, 10));
        } else if (at->text - at->gap > 1 && at->text[-1] == '-') {
            return refuse(log, at, "is negative: print each byte unsigned, as 0x%02X", err);
        } else if (at == log->tokens || !restates(at, count)) {
            if (at->is_bare && log->word_labels <= log->letter_labels &&
                epd_token_is(at, " c d ") && is_number(at + 1))
                EPD_TRY(refuse(log, at, "may begin with a label or a byte: print bytes as 0x%02X",
                               err));
            EPD_TRY(take_number(log, previous = at, err));
        }
    }
    *from = at;
    log->now.takes_more = at->kind == EPD_TOKEN_END;
    return EPD_OK;
}

/* "data[3]" gives a length, and "data[0]=" a place. */
static epd_status take_labelled_data(log_reader *log, const epd_token **from, epd_error *err)
{
    const epd_token *at = *from + 1;
    bool is_enclosed = is_number(at) && epd_token_follows(at + 1, "])") && at->is_bare;

    if (is_enclosed &&
        (epd_token_follows(at + 1, ":=") || (*at->gap == '[' && !is_number(at + 1)))) {
        uint32_t count = epd_token_number(at++, 10);
        if ((!is_number(at) || is_number(at + 1)) && count != UINT32_MAX &&
            !epd_token_follows(at, "="))
            log->now.due = EPD_MAX(log->now.due, count);
    } else if (*at->gap == '(' && (at->kind == EPD_TOKEN_WORD || is_label(at)) &&
               !epd_token_follows(at, ")")) {
        return refuse(log, (*from)++, IS_SOURCE, err);
    }
    *from = at;
    return take_data(log, from, err);
}

/* The opcode of a command's label, which a name or a length may precede; or NULL. */
static const epd_token *opcode_of(const epd_token *label)
{
    const epd_token *at = label + 1;

    if (at->kind == EPD_TOKEN_WORD && is_number(at + 1) && epd_token_follows(at + 1, "([=") &&
        !at[1].is_bare)
        at++;
    return is_number(at) && !epd_token_is_unit(at + 1) && (at->size <= 3 || !at->is_bare) ? at
                                                                                          : NULL;
}

/* After an opcode come its name, if any, and bytes that need no label. */
static epd_status take_command(log_reader *log, const epd_token **from, epd_error *err)
{
    const epd_token *at = *from;

    EPD_TRY(take_opcode(log, at++, err));
    const epd_token *after = at;
    while (after->kind == EPD_TOKEN_WORD ||
           (is_label(after) && !epd_token_follows(after + 1, ":=") && !is_number(after + 1)))
        after++;

    const epd_token *end = after > at ? end_of_numbers(after) : at;
    bool has_bytes = after > at && looks_like_byte(after) &&
                     (end->kind == EPD_TOKEN_END || end->kind == EPD_TOKEN_LENGTH) &&
                     !epd_token_is(after - 1, " delay wait busy took t time status ") &&
                     (!after->is_bare || end > after + 1 || epd_token_follows(after, ":="));
    bool has_length =
        after->kind == EPD_TOKEN_LENGTH && (after <= at + 1 || looks_like_byte(after + 1));
    *from = has_bytes || has_length ? after : at;
    if ((*from)->kind != EPD_TOKEN_ELLIPSIS)
        EPD_TRY(take_data(log, from, err));
    if (log->now.given > 0 && kind_of(log, *from) == EPD_TOKEN_DATA)
        return refuse(log, at, "may begin with a count or a byte: print a count as len=N", err);
    return EPD_OK;
}

static void count_remark(log_reader *log)
{
    if (log->now.remarks++ == 0)
        log->now.first_remark = log->source->line;
}

static void vote_for_lead(log_reader *log, const char *lead)
{
    if (log->lead_votes == 0)
        epd_format(log->lead, SHAPE_SIZE, "%s", lead);
    if (strcmp(lead, log->lead) == 0)
        log->lead_votes++;
    else
        log->lead_votes--;
}

/* Tells a line that reports a transfer from one such as "timeout after command 0x20". */
static epd_status is_transfer(log_reader *log, const epd_token *label, bool is_command, bool *yes,
                              epd_error *err)
{
    const epd_token *opcode = is_command ? opcode_of(label) : NULL,
                    *start = message_start(log, label);
    char lead[SHAPE_SIZE], tag[SHAPE_SIZE];

    *yes = true;
    shape_of(start, label, lead);
    shape_of(log->tokens, start, tag);
    if (log->pass == LOG_PROBE && opcode)
        vote_for_lead(log, lead);
    if (log->pass == LOG_PROBE)
        return EPD_OK;

    bool is_usual = (!lead[0] || strcmp(lead, log->lead) == 0) &&
                    (is_command || !tag[0] || strcmp(tag, log->now.tag) == 0);
    bool is_same = opcode && log->now.commands > 0 &&
                   (epd_token_number(opcode, 16) == log->now.opcode ||
                    epd_token_number(opcode, 10) == log->now.opcode);
    bool is_echo =
        is_same && epd_token_is(opcode + 1, " done failed complete completed finished took timed ");
    *yes = is_usual && !is_echo;
    if (*yes && is_command)
        memcpy(log->now.tag, tag, SHAPE_SIZE);
    if (*yes)
        return EPD_OK;
    if (log->now.commands > 0 && !is_same)
        return refuse(log, start,
                      "is unlike the log's other lines: put # before it if it is no transfer to "
                      "the panel, or else begin it with its label",
                      err);
    count_remark(log);
    return EPD_OK;
}

/* Whether the token labels something on this line. */
static bool is_active_label(const log_reader *log, const epd_token *at)
{
    const epd_token *next = at + 1;
    epd_token_kind kind = kind_of(log, at);

    if (kind == EPD_TOKEN_DC)
        return true;
    if (epd_token_follows(next, "]") && at->size > 1 && kind_of(log, next) != EPD_TOKEN_NUMBER)
        return false;
    if (kind == EPD_TOKEN_COMMAND)
        return opcode_of(at) && (at->size == 1 || kind_of(log, next) == next->kind ||
                                 !epd_token_follows(next + 1, ":="));
    return kind == EPD_TOKEN_DATA && (is_number(next) || next->kind == EPD_TOKEN_LENGTH ||
                                      (*next->gap == '(' && !epd_token_follows(next, ")")) ||
                                      (next->kind == EPD_TOKEN_END && next->text > next->gap) ||
                                      (next->kind == EPD_TOKEN_ELLIPSIS && *next->gap != '.'));
}

/* "dc=0 0x12" and "dc=0 data=0x12": the level decides, whatever the label. */
static epd_status take_level(log_reader *log, const epd_token **from, epd_error *err)
{
    const epd_token *level = *from, *at = level + 1;

    while (at->kind != EPD_TOKEN_END && !is_number(at))
        at++;
    *from = at;
    if (!is_number(at) || (at - 1 > level && at[-1].kind == EPD_TOKEN_WORD &&
                           !epd_token_is(at - 1, FILLERS " mosi val value buf ")))
        return is_number(at)
                   ? refuse(log, level,
                            "does not show which number is the byte: print it right after D/C", err)
                   : EPD_OK;
    if (level->value)
        return take_data(log, from, err);
    log->word_labels += log->pass == LOG_PROBE;
    take_time(log, level);
    for (; is_number(*from) && !begins_remark(*from, NULL); ++*from)
        EPD_TRY(take_opcode(log, *from, err));
    return EPD_OK;
}

/* A run of bytes that no label claims, or a command without its number, must not pass unseen. */
static epd_status check_unread(log_reader *log, const epd_token *at, epd_error *err)
{
    const epd_token *next = at + 1;

    if (at->kind == EPD_TOKEN_COMMAND && *next->gap == '(' && !epd_token_follows(next, ")"))
        return refuse(log, at, IS_SOURCE, err);
    if (log->now.commands == 0)
        return EPD_OK;
    if (at->kind == EPD_TOKEN_COMMAND && begins_message(log, at) && epd_token_follows(next, ":=") &&
        next->kind != EPD_TOKEN_END && !is_active_label(log, next) &&
        !is_active_label(log, next + 1))
        return refuse(log, at, "has no opcode: print it as a number", err);
    if (looks_like_byte(at) && !at->is_bare && log->now.line == log->source->line)
        return refuse(log, at, HAS_NO_LABEL, err);
    if (looks_like_byte(at) && !at->is_bare && log->now.stray_line != log->source->line) {
        log->now.stray_line = log->source->line;
        count_remark(log);
    }
    if (looks_like_byte(at) && looks_like_byte(next) && looks_like_byte(next + 1) &&
        !epd_token_follows(next, ":-/.") && !epd_token_follows(next + 1, ":-/.") &&
        !epd_token_follows(next + 2, ":"))
        return refuse(log, at, HAS_NO_LABEL, err);
    return EPD_OK;
}

static epd_status take_labels(log_reader *log, const epd_token *at, epd_error *err)
{
    const epd_token *first = at;

    while (at->kind != EPD_TOKEN_END) {
        const epd_token *start = at;
        if (!is_active_label(log, at)) {
            EPD_TRY(check_unread(log, at, err));
        } else if (at->kind == EPD_TOKEN_DC) {
            EPD_TRY(take_level(log, &at, err));
        } else if (kind_of(log, at) == EPD_TOKEN_DATA) {
            EPD_TRY(take_labelled_data(log, &at, err));
        } else {
            *(at->size == 1 ? &log->letter_labels : &log->word_labels) += log->pass == LOG_PROBE;
            log->now.takes_more = false;
            if (at == first)
                take_time(log, at);
            at = opcode_of(at);
            EPD_TRY(take_command(log, &at, err));
        }
        at += at == start;
    }
    return EPD_OK;
}

/* A line of nothing but bytes, perhaps after the last command's tags, goes on with its data. */
static const epd_token *find_more_data(const log_reader *log, const epd_token *end)
{
    const epd_token *at = end;
    char tag[SHAPE_SIZE];

    while (at > log->tokens && !epd_token_follows(at, "|") &&
           (is_number(at - 1) || at[-1].kind == EPD_TOKEN_ELLIPSIS) &&
           (at == end || !epd_token_follows(at, ":]>)")))
        at--;
    if (at == end || log->now.commands == 0 || (!is_number(at) && !log->now.takes_more))
        return NULL;
    if (at == log->tokens)
        return at;
    shape_of(log->tokens, at, tag);
    return strcmp(tag, log->now.tag) == 0 && epd_token_follows(at, ":]>)") ? at : NULL;
}

/* "22: C7", or a row below a header of labels. A dump's offsets look the same, but count bytes. */
static epd_status take_listed(log_reader *log, epd_error *err)
{
    const epd_token *at = log->tokens;
    bool is_marked = log->now.is_headed || epd_token_follows(at + 1, ":=[({>") ||
                     (at[1].kind == EPD_TOKEN_END && !at->is_bare);

    if (!is_number(at) || (!looks_like_byte(at) && !log->now.is_headed) ||
        (is_number(at + 1) && epd_token_follows(at + 2, ":")))
        return log->is_listing && at->kind != EPD_TOKEN_END ? check_unread(log, at, err) : EPD_OK;
    if (!is_marked)
        return refuse(log, at,
                      "may be a command or more data: put a colon after each opcode, and all its "
                      "bytes on that line",
                      err);
    if (log->pass == LOG_PROBE) {
        log->offsets +=
            log->now.given > 1 && epd_token_number(at, 16) == log->now.opcode + log->now.given;
        log->listed += log->now.is_headed || looks_like_byte(at + 1);
    }
    log->lacks_times = true;
    return take_command(log, &at, err);
}

/* Takes the line in `tokens`. The probe refuses nothing. */
static epd_status take_line(log_reader *log, epd_error *err)
{
    const epd_token *tokens = log->tokens, *label = tokens;
    bool is_wanted = true;

    if (tokens[1].kind == EPD_TOKEN_END && log->now.commands == 0 &&
        epd_token_is(tokens, " hex decimal "))
        log->stated_base = tokens->size == 3 ? 16 : 10;
    if (epd_token_is(tokens, " for while if ") &&
        (epd_token_follows(tokens + 1, "(") || epd_token_is(tokens + 2, " in ")))
        return refuse(log, tokens, IS_SOURCE, err);
    if (tokens->kind == EPD_TOKEN_COMMAND && tokens[1].kind == EPD_TOKEN_DATA &&
        tokens[2].kind == EPD_TOKEN_END) {
        log->now.is_headed = true;
        return EPD_OK;
    }
    if (log->is_listing)
        return take_listed(log, err);
    while (label->kind != EPD_TOKEN_END && !is_active_label(log, label))
        label++;
    if (label->kind != EPD_TOKEN_END && label->kind != EPD_TOKEN_DC)
        EPD_TRY(is_transfer(log, label, kind_of(log, label) == EPD_TOKEN_COMMAND, &is_wanted, err));
    if (label->kind != EPD_TOKEN_END)
        return is_wanted ? take_labels(log, label, err) : EPD_OK;

    const epd_token *more = find_more_data(log, label);
    /* The text beside a hex dump can look like more bytes. */
    bool is_dump = more && more > tokens && is_number(tokens) && more == tokens + 1;
    if (is_dump || (more && !log->now.takes_more && log->now.given == 0 && more + 1 == label))
        return refuse(log, more, HAS_NO_LABEL, err);
    /* "write 0x27" and "writing 4000 bytes". */
    const epd_token *last = label - 1, *first = last;
    char lead[SHAPE_SIZE];
    while (first > tokens && is_number(first - 1) && !epd_token_follows(first, ":]>)"))
        first--;
    if (!more && log->now.commands > 0 && first > tokens && epd_token_is(first - 1, FILLERS) &&
        !shape_of(message_start(log, first - 1), first, lead)[0]) {
        if (looks_like_byte(last))
            return refuse(log, first, HAS_NO_LABEL, err);
        more = last->kind == EPD_TOKEN_LENGTH && log->now.given == 0 ? last : NULL;
    }
    return more ? take_data(log, &more, err) : take_labels(log, tokens, err);
}

/* The whole log */

#define PROBE_LINES 20000

static epd_status walk(log_reader *log, log_pass pass, epd_error *err)
{
    char *line;

    log->pass = pass;
    log->now = (log_state){0};
    log->time_ns = 0;
    log->data_bytes = 0;
    log->lacks_times &= pass == LOG_SEND;
    EPD_TRY(epd_source_rewind(log->source, err));
    while (pass != LOG_PROBE || log->source->line < PROBE_LINES) {
        EPD_TRY(epd_source_line(log->source, &line, err));
        if (!line)
            break;
        EPD_TRY(epd_log_split(line, &log->buffer, err));
        log->tokens = (const void *)log->buffer.bytes;
        if (log->tokens->kind == EPD_TOKEN_END)
            continue;
        log->now.lines++;
        EPD_TRY(take_line(log, err));
    }
    return end_command(log, err);
}

static epd_status choose_base(log_reader *log, bool is_data, epd_error *err)
{
    base_evidence *own = &log->evidence[is_data];
    const base_evidence *other = &log->evidence[!is_data];
    const base_evidence *shown = own->hex_line || own->decimal_line ? own : other;
    const char *path = log->source->path, *what = is_data ? "data" : "opcodes";

    if (own->hex_line && own->decimal_line)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s: its %s look hexadecimal in line %zu and decimal in line %zu: print "
                        "bytes as 0x%%02X",
                        path, what, own->hex_line, own->decimal_line);
    own->base = shown->decimal_line ? 10 : 16;
    if (!own->open_line || shown == own)
        return EPD_OK;
    if (log->stated_base) {
        own->base = log->stated_base;
        return EPD_OK;
    }
    if (!shown->hex_line && !shown->decimal_line)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s:%zu: its %s may be hexadecimal or decimal: add a first line with the "
                        "word hex, or decimal",
                        path, own->open_line, what);
    epd_console_notice(log->source->console,
                       "%s: its %s are read as %s, like its other numbers; a first line with the "
                       "word %s overrides that",
                       path, what, own->base == 10 ? "decimal" : "hexadecimal",
                       own->base == 10 ? "hex" : "decimal");
    return EPD_OK;
}

/* Prose can mention a command, and a hex dump's offsets can pass for opcodes. */
static bool looks_like_log(const log_reader *log)
{
    bool is_dense = (log->now.commands + log->data_bytes) * 2 >= log->now.lines;

    if (log->is_listing)
        return is_dense && log->listed > 0 &&
               (log->offsets == 0 || log->offsets * 2 + 1 < log->listed);
    return is_dense || (log->lead_votes >= 3 && log->data_bytes > 0);
}

static epd_status read_log(log_reader *log, bool *is_log, epd_error *err)
{
    epd_source *source = log->source;

    EPD_TRY(walk(log, LOG_PROBE, err));
    log->is_listing = log->now.commands == 0;
    if (log->is_listing)
        EPD_TRY(walk(log, LOG_PROBE, err));
    *is_log = looks_like_log(log);
    if (!*is_log)
        return EPD_OK;
    if (source->options->channels && source->options->channels[0])
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s is a text log, which has no channels: leave out --channels",
                        source->path);
    EPD_TRY(walk(log, LOG_SURVEY, err));
    EPD_TRY(choose_base(log, false, err));
    EPD_TRY(choose_base(log, true, err));
    if (log->data_bytes == 0 && log->now.commands > 3)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s has commands and no data: print the data too, as DATA 0x%%02X",
                        source->path);
    if (log->now.remarks > 0)
        epd_console_notice(
            source->console,
            "%s: left out %zu line%s whose numbers seem not to be transfers, from line %zu",
            source->path, log->now.remarks, log->now.remarks == 1 ? "" : "s",
            log->now.first_remark);
    if (log->now.cuts > 0)
        epd_console_notice(
            source->console, "%s: does not print all the bytes of %zu command%s, from line %zu",
            source->path, log->now.cuts, log->now.cuts == 1 ? "" : "s", log->now.first_cut);
    source->info->format = "log";
    source->info->spi = source->info->spi ? source->info->spi : 4;
    return walk(log, LOG_SEND, err);
}

epd_status epd_log_read(epd_source *source, const epd_event_sink *sink, bool *is_log,
                        epd_error *err)
{
    log_reader log = {.source = source, .sink = sink};

    *is_log = false;
    epd_status status = read_log(&log, is_log, err);
    epd_buffer_free(&log.buffer);
    return status;
}
