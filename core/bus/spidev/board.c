#include "bus/spidev/board.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "base/file/file.h"

#define FORMAT 1
/* The controllers need 0.2 ms; some boards cut the supply if reset stays low for 10. */
#define SHORT_RESET_MS 2
#define LAST_HEADER_LINE 27
#define LAST_LINE 65535

static const epd_shipped_kind boards = {"fixtures/boards", ".board", "board"};

const char *epd_board_line_name(epd_board_line line)
{
    static const char *const names[EPD_LINE_COUNT] = {"power", "reset", "dc", "cs", "busy"};

    return names[line];
}

epd_board epd_board_default(void)
{
    epd_board board = {.reset_ms = SHORT_RESET_MS};

    for (size_t i = 0; i < EPD_LINE_COUNT; i++)
        board.lines[i] = EPD_PIN_NONE;
    return board;
}

/* "GPIO25", "BCM 25", "25" or "none". */
static bool parse_line(const char *text, int *line)
{
    char *end;

    *line = EPD_PIN_NONE;
    if (strcasecmp(text, "none") == 0)
        return true;
    text += strncasecmp(text, "gpio", 4) == 0 ? 4 : strncasecmp(text, "bcm", 3) == 0 ? 3 : 0;
    text += *text == ' ';

    long number = strtol(text, &end, 10);
    if (!isdigit((unsigned char)*text) || *end || number > LAST_LINE)
        return false;
    *line = (int)number;
    return true;
}

static void read_line(const epd_fields *pins, const char *key, int *line)
{
    const char *text = json_string_value(epd_fields_get(pins, key));

    if (!text)
        *line = (int)epd_fields_integer(pins, key, 0, LAST_LINE, *line);
    else if (!parse_line(text, line))
        epd_fields_fail(pins, key, "cannot be \"%.20s\": use a GPIO number, as 25, or \"none\"",
                        text);
}

static void check_line(const epd_fields *pins, const epd_board *board, epd_board_line which)
{
    const char *key = epd_board_line_name(which);
    int line = board->lines[which];

    if (line == EPD_PIN_NONE) {
        if (which != EPD_LINE_POWER && which != EPD_LINE_CS)
            epd_fields_fail(pins, NULL, "lacks %s: give the GPIO numbers of dc, busy and reset",
                            key);
        return;
    }
    if (!board->gpio_chip[0] && line > LAST_HEADER_LINE)
        epd_fields_fail(pins, key,
                        "cannot be %d: a Raspberry Pi's header has GPIO 0 to %d; give the GPIO "
                        "(BCM) number, not the pin's place, or name another gpio_chip",
                        line, LAST_HEADER_LINE);
    for (epd_board_line other = 0; other < which; other++) {
        if (board->lines[other] == line)
            epd_fields_fail(pins, NULL, "has both %s and %s on GPIO %d: move one",
                            epd_board_line_name(other), key, line);
    }
}

void epd_board_read(const epd_fields *top, epd_board *board)
{
    epd_fields pins = epd_fields_child(top, "pins");

    epd_fields_copy(top, "gpio_chip", board->gpio_chip, sizeof board->gpio_chip);
    board->reset_ms = epd_fields_number(top, "reset_ms", 0.2, 1000, board->reset_ms);
    board->max_clock_hz = epd_fields_number(top, "max_clock_hz", 1e4, 30e6, board->max_clock_hz);
    epd_fields_allow(&pins, "cs dc busy reset power");
    for (epd_board_line line = 0; line < EPD_LINE_COUNT; line++)
        read_line(&pins, epd_board_line_name(line), &board->lines[line]);
    for (epd_board_line line = 0; line < EPD_LINE_COUNT; line++)
        check_line(&pins, board, line);
}

epd_status epd_board_load(epd_board *board, const char *name, epd_error *err)
{
    char path[EPD_PATH_SIZE];
    epd_data data;

    *board = epd_board_default();
    EPD_TRY(epd_shipped_find(&boards, name, path, err));
    EPD_TRY(epd_data_load(&data, path, err));

    epd_fields top = epd_fields_of_file(&data, err);
    epd_fields_format(&top, FORMAT);
    epd_fields_allow(&top, "format name pins gpio_chip reset_ms max_clock_hz");
    epd_fields_copy(&top, "name", board->name, sizeof board->name);
    epd_board_read(&top, board);
    epd_data_free(&data);
    return err->status;
}
