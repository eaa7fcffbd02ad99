/* Makes events of what ArgyllCMS's spotread prints (spectro/spotread.c and instappsup.c, 2.3.1). */
#ifndef EPD_MEASURE_SPOTREAD_PARSER_H
#define EPD_MEASURE_SPOTREAD_PARSER_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    EPD_SPOTREAD_NOTHING,
    /* Prompts, at which it waits. */
    EPD_SPOTREAD_READY,
    EPD_SPOTREAD_SET_UP,             /* for a calibration: see `instruction` */
    EPD_SPOTREAD_CALIBRATION_FAILED, /* see `fault` */
    EPD_SPOTREAD_RETRY,              /* see `fault` */
    EPD_SPOTREAD_SAVED_READINGS,
    /* Reports, after which it goes on. */
    EPD_SPOTREAD_RESULT, /* see `xyz` */
    EPD_SPOTREAD_EXPIRED,
    EPD_SPOTREAD_WRONG_POSITION,
    EPD_SPOTREAD_NOT_REFLECTIVE,
} epd_spotread_event;

#define EPD_SPOTREAD_LINE_SIZE 256

/* Starts as {0}. Longer lines are cut short. */
typedef struct {
    char line[EPD_SPOTREAD_LINE_SIZE];
    size_t length;
    char paragraph[EPD_SPOTREAD_LINE_SIZE]; /* the lines since the last blank one */
    char instruction[EPD_SPOTREAD_LINE_SIZE];
    char fault[EPD_SPOTREAD_LINE_SIZE]; /* the first since the last answer */
    char last_line[EPD_SPOTREAD_LINE_SIZE];
    bool wants_key;            /* some instruments are clicked on their tile instead */
    double xyz[3];             /* NAN where the line has no number */
    epd_spotread_event prompt; /* the one that nothing has followed yet, if any */
} epd_spotread_parser;

epd_spotread_event epd_spotread_parse(epd_spotread_parser *parser, char byte);

/* Tells the parser that its prompt has had a key. */
void epd_spotread_answered(epd_spotread_parser *parser);

#endif
