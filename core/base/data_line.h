/* Walks Lua source, to find where a value stands in a data file. */
#ifndef EPD_BASE_DATA_LINE_H
#define EPD_BASE_DATA_LINE_H

/* The line of a path such as groups[2].frames, or 0 if the source does not spell it out. */
int epd_data_line(const char *source, const char *path);

/* Past white space and comments. */
const char *epd_data_skip_blanks(const char *at);

/* Overwrites the Unicode blanks between Lua's tokens with spaces. Strings stay as they are. */
void epd_data_unify_blanks(char *source);

#endif
