#include "measure/spotread/parser.h"

#include <math.h>
#include <string.h>

#include "base/common.h"
#include "base/text/text.h"

typedef struct {
    const char *text;
    epd_spotread_event event;
} phrase;

/* Most have no line end after them, so they are known by their last words. */
static const phrase prompts[] = {
    {"any other key to take a reading:", EPD_SPOTREAD_READY},
    {"or hit Esc or Q to abort:", EPD_SPOTREAD_SET_UP},
    {"or hit Esc or Q to abort, or S to skip:", EPD_SPOTREAD_SET_UP},
    {"Hit any key to retry, or Esc or Q to abort:", EPD_SPOTREAD_CALIBRATION_FAILED},
    {"any other key to retry:", EPD_SPOTREAD_RETRY},
    {"any other key to use reading:", EPD_SPOTREAD_SAVED_READINGS},
};

static const phrase faults[] = {
    {"instruments needs calibration", EPD_SPOTREAD_EXPIRED},
    {"sensor being in the wrong position", EPD_SPOTREAD_WRONG_POSITION},
    {"Need reflection spot reading capability", EPD_SPOTREAD_NOT_REFLECTIVE},
    {"Defaulting to emission measurement", EPD_SPOTREAD_NOT_REFLECTIVE},
    {"Defaulting to transmission measurement", EPD_SPOTREAD_NOT_REFLECTIVE},
    {"Spot read failed"},
    {"Spot read got abort or error"},
    {"Calibration failed with"},
    {"Got fatal error"},
    {"No instrument at port"},
    {"no instrument detected"},
    {"Failed to initialise communications"},
    {"Instrument initialisation failed"},
};

/* Reads the numbers after `label` up to a comma. A line that has others leaves them all NAN. */
static bool take_numbers(const char *line, const char *label, double *values, size_t count)
{
    const char *at = strstr(line, label);
    double parsed[3];
    char *end;

    if (!at)
        return false;
    at += strlen(label);
    for (size_t i = 0; i < count; i++, at = end) {
        parsed[i] = epd_locale_strtod(at, &end);
        if (end == at)
            return true;
    }
    if (*at == ',')
        memcpy(values, parsed, count * sizeof *values);
    return true;
}

static bool take_result(epd_spotread_parser *parser, const char *line)
{
    parser->xyz[0] = parser->xyz[1] = parser->xyz[2] = NAN;
    return take_numbers(line, "Result is XYZ:", parser->xyz, 3) ||
           take_numbers(line, "Result is Y:", &parser->xyz[1], 1);
}

static void extend_paragraph(epd_spotread_parser *parser, const char *line)
{
    size_t used = strlen(parser->paragraph);

    if (!*line) {
        parser->paragraph[0] = '\0';
        parser->wants_key = false;
    } else if (strstr(line, "any key to continue")) {
        parser->wants_key = true;
    } else {
        epd_format(parser->paragraph + used, sizeof parser->paragraph - used, "%s%s",
                   used ? " " : "", line);
    }
}

static epd_spotread_event end_line(epd_spotread_parser *parser)
{
    const char *line = parser->line;

    parser->line[parser->length] = '\0';
    parser->length = 0;
    extend_paragraph(parser, line);
    if (*line)
        memcpy(parser->last_line, line, sizeof parser->last_line);
    if (take_result(parser, line))
        return EPD_SPOTREAD_RESULT;
    for (size_t i = 0; i < EPD_COUNT(faults); i++) {
        if (!strstr(line, faults[i].text))
            continue;
        if (!parser->fault[0])
            memcpy(parser->fault, line, sizeof parser->fault);
        return faults[i].event;
    }
    return EPD_SPOTREAD_NOTHING;
}

static epd_spotread_event match_prompt(epd_spotread_parser *parser)
{
    parser->line[parser->length] = '\0';
    for (size_t i = 0; i < EPD_COUNT(prompts); i++) {
        if (!strstr(parser->line, prompts[i].text))
            continue;
        size_t length = strlen(parser->paragraph);
        length -= length > 0 && parser->paragraph[length - 1] == ',';
        epd_format(parser->instruction, sizeof parser->instruction, "%.*s", (int)length,
                   parser->paragraph);
        parser->length = 0;
        return prompts[i].event;
    }
    return EPD_SPOTREAD_NOTHING;
}

epd_spotread_event epd_spotread_parse(epd_spotread_parser *parser, char byte)
{
    if (byte == '\n')
        return end_line(parser);
    if ((unsigned char)byte < ' ' || (byte == ' ' && parser->length == 0))
        return EPD_SPOTREAD_NOTHING;
    if (parser->length < sizeof parser->line - 1)
        parser->line[parser->length++] = byte;
    parser->prompt = byte == ':' ? match_prompt(parser) : EPD_SPOTREAD_NOTHING;
    return parser->prompt;
}

void epd_spotread_answered(epd_spotread_parser *parser)
{
    parser->prompt = EPD_SPOTREAD_NOTHING;
    parser->fault[0] = parser->last_line[0] = '\0';
}
