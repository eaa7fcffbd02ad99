/* Which language a file is in. */
#include <strings.h>

#include "base/common.h"
#include "wave/import/source/token.h"

typedef struct {
    const char *text;
    epd_language language;
} sign;

static const sign extensions[] = {
    {".c", EPD_LANGUAGE_C},
    {".h", EPD_LANGUAGE_C},
    {".cc", EPD_LANGUAGE_C},
    {".cpp", EPD_LANGUAGE_C},
    {".hpp", EPD_LANGUAGE_C},
    {".ino", EPD_LANGUAGE_C},
    {".inl", EPD_LANGUAGE_C},
    {".py", EPD_LANGUAGE_PYTHON},
    {".rs", EPD_LANGUAGE_RUST},
    {".go", EPD_LANGUAGE_GO},
    {".cs", EPD_LANGUAGE_C},
    {".java", EPD_LANGUAGE_C},
    {".ex", EPD_LANGUAGE_PYTHON},
    {".exs", EPD_LANGUAGE_PYTHON},
    {".rb", EPD_LANGUAGE_PYTHON},
    {".js", EPD_LANGUAGE_SCRIPT},
    {".mjs", EPD_LANGUAGE_SCRIPT},
    {".ts", EPD_LANGUAGE_SCRIPT},
    {".kt", EPD_LANGUAGE_SCRIPT},
    {".swift", EPD_LANGUAGE_SCRIPT},
    {".toit", EPD_LANGUAGE_SCRIPT},
    {".zig", EPD_LANGUAGE_SCRIPT},
    {".lua", EPD_LANGUAGE_LUA},
    {".dts", EPD_LANGUAGE_DEVICETREE},
    {".dtsi", EPD_LANGUAGE_DEVICETREE},
    {".overlay", EPD_LANGUAGE_DEVICETREE},
};

/* The most telling come first. */
static const sign phrases[] = {
    {"[u8", EPD_LANGUAGE_RUST},      {"compatible = \"", EPD_LANGUAGE_DEVICETREE},
    {"]byte{", EPD_LANGUAGE_GO},     {"]uint8{", EPD_LANGUAGE_GO},
    {"uint8_t", EPD_LANGUAGE_C},     {"unsigned char", EPD_LANGUAGE_C},
    {"] = {", EPD_LANGUAGE_C},       {"]={", EPD_LANGUAGE_C},
    {"];", EPD_LANGUAGE_DEVICETREE}, {"};", EPD_LANGUAGE_C},
};

/* Hex dumps have none of these outside their comments. */
static bool looks_like_code(const char *text)
{
    for (const char *at = text; *at; at++) {
        if (strchr("={[", *at) || strncmp(at, "<<", 2) == 0 || strncmp(at, "--[[", 4) == 0)
            return true;
        if (strncmp(at, "/*", 2) == 0 && strstr(at + 2, "*/"))
            at = strstr(at + 2, "*/") + 1;
        else if (strncmp(at, "/*", 2) == 0)
            break;
        else if ((*at == '#' || (strchr("/-", *at) && at[1] == *at)) &&
                 strncmp(at, "#define ", strlen("#define ")) != 0)
            at += strcspn(at, "\n") - 1;
    }
    return false;
}

epd_language epd_language_of(const char *path, const char *text)
{
    const char *extension = strrchr(path, '.');

    if (!looks_like_code(text))
        return EPD_LANGUAGE_NONE;
    for (size_t i = 0; extension && i < EPD_COUNT(extensions); i++)
        if (strcasecmp(extension, extensions[i].text) == 0)
            return extensions[i].language;
    for (size_t i = 0; i < EPD_COUNT(phrases); i++)
        if (strstr(text, phrases[i].text))
            return phrases[i].language;
    return text[strspn(text, " \t\n")] == '{' ? EPD_LANGUAGE_C : EPD_LANGUAGE_PYTHON;
}
