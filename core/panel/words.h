/* Names of panels as people type them. */
#ifndef EPD_PANEL_WORDS_H
#define EPD_PANEL_WORDS_H

#include <stdbool.h>

/* Words in lower case, each between spaces: `Waveshare 2in13B e-Paper V 4` is
 * " waveshare 2.13 b v4 ". Letters and numbers are separate words. Words that any box may carry are
 * left out, and the names of a panel's colours become "mono" or "red". */
typedef struct {
    char text[2048];
} epd_words;

/* Adds those of `text`. Start with {0}. Text that does not fit adds a word that nothing has. */
void epd_words_add(epd_words *words, const char *text);

bool epd_words_are_none(const epd_words *words);

/* Whether `words` has each of `wanted`, in any order. With `as_starts`, a wanted word of several
 * letters need only start one. */
bool epd_words_cover(const epd_words *words, const epd_words *wanted, bool as_starts);

#endif
