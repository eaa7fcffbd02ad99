#include "output.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* NULL if it is unset or empty. */
static const char *variable(const char *name)
{
    const char *value = getenv(name);

    return value && value[0] ? value : NULL;
}

bool cli_terminal_can_draw(int stream)
{
    const char *type = variable("TERM");

    return isatty(stream) && !(type && strcmp(type, "dumb") == 0);
}

bool cli_terminal_has_colour(int stream)
{
    return cli_terminal_can_draw(stream) && !variable("NO_COLOR");
}

static bool locale_is_utf8(void)
{
    static const char *const names[] = {"LC_ALL", "LC_CTYPE", "LANG"};

    for (size_t i = 0; i < sizeof names / sizeof names[0]; i++) {
        const char *locale = variable(names[i]);
        if (locale)
            return strcasestr(locale, "utf-8") || strcasestr(locale, "utf8");
    }
    return false;
}

bool cli_terminal_has_unicode(int stream)
{
    return isatty(stream) && locale_is_utf8();
}

unsigned cli_terminal_columns(int stream)
{
    struct winsize window;

    return ioctl(stream, TIOCGWINSZ, &window) == 0 ? window.ws_col : 0;
}
