/* Finding a command in its chip's table. */
#include "chip/command.h"

#include <string.h>

#include "base/common.h"
#include "controllers/controller.h"
#include "epdlab/chip.h"
#include "epdlab/text.h"

const epd_command *epd_command_at(epd_chip_id chip, unsigned opcode)
{
    return epd_controller_command(epd_controller_of(chip), opcode);
}

const epd_command *epd_controller_command(const epd_controller *controller, unsigned opcode)
{
    for (size_t s = 0; s < EPD_COUNT(controller->commands) && controller->commands[s]; s++) {
        for (size_t i = 0; i < controller->commands[s]->count; i++) {
            const epd_command *command = &controller->commands[s]->commands[i];

            if (command->opcode == opcode)
                return command->name ? command : NULL;
        }
    }
    return NULL;
}

static const epd_command *command_named(epd_chip_id chip, const char *name, epd_error *err)
{
    const epd_command *by_mnemonic = NULL;
    epd_nearest nearest = {.wanted = name};

    for (unsigned opcode = 0; opcode <= UINT8_MAX; opcode++) {
        const epd_command *command = epd_command_at(chip, opcode);

        if (!command)
            continue;
        if (epd_same_name(name, command->name))
            return command;
        if (!by_mnemonic && command->mnemonic && epd_same_name(name, command->mnemonic))
            by_mnemonic = command;
        epd_nearest_offer(&nearest, command->name);
    }
    if (!by_mnemonic)
        epd_error_set(err, EPD_ERR_INPUT,
                      "the %s has no command '%.80s': %s%s%s`epdlab chip commands %s` lists them",
                      epd_chip_name(chip), name, nearest.best ? "did you mean " : "",
                      nearest.best ? nearest.best : "", nearest.best ? "? " : "",
                      epd_chip_name(chip));
    return by_mnemonic;
}

epd_status epd_command_resolve(epd_chip_id chip, const char *word, uint8_t *opcode,
                               const epd_command **command, epd_error *err)
{
    size_t count = 0;
    epd_error ignored;

    *command = command_named(chip, word, err);
    if (*command) {
        *opcode = (*command)->opcode;
        return EPD_OK;
    }
    if (epd_command_parse_bytes(word, opcode, 1, &count, &ignored) != EPD_OK)
        return err->status;
    *command = epd_command_at(chip, *opcode);
    return EPD_OK;
}

static unsigned hex_digit(char digit)
{
    return (unsigned)(digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10);
}

epd_status epd_command_parse_bytes(const char *text, uint8_t *bytes, size_t capacity, size_t *count,
                                   epd_error *err)
{
    static const char separators[] = ", \t\r\n";
    const char *next = text + strspn(text, separators);

    do {
        next += strncasecmp(next, "0x", 2) == 0 ? 2 : 0;
        size_t digits = strspn(next, "0123456789abcdefABCDEF");
        const char *end = next + digits;

        if (digits == 0 || (digits > 1 && digits % 2) || (*end && !strchr(separators, *end)))
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "'%.80s' is not bytes in hex: write them as A5, 0xA5 or 0327", text);
        for (; next < end; next += EPD_MIN(digits, 2)) {
            if (*count >= capacity)
                return EPD_FAIL(err, EPD_ERR_INPUT, "there are too many bytes: give at most %zu",
                                capacity);
            bytes[(*count)++] =
                (uint8_t)(digits == 1 ? hex_digit(next[0])
                                      : hex_digit(next[0]) << 4 | hex_digit(next[1]));
        }
        next += strspn(next, separators);
    } while (*next);
    return EPD_OK;
}

bool epd_command_reads(const epd_command *command)
{
    return command->reply.most > 0 || command->reply.stream != EPD_STREAM_NONE;
}

unsigned epd_command_effects(const epd_command *command, const uint8_t *bytes, size_t count)
{
    if (command->effects_if.mask == 0)
        return command->effects;
    if (count <= command->effects_if.byte)
        return 0;
    if (command->sleeps_with && bytes[0] == command->sleeps_with)
        return command->effects | EPD_EFFECT_SLEEP;
    bool equal =
        (bytes[command->effects_if.byte] & command->effects_if.mask) == command->effects_if.value;
    return equal != command->effects_if.differs ? command->effects : 0;
}
