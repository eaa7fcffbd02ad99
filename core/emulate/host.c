/* The kinds of host, and their settings. */
#include "emulate/host.h"

#include <linux/spi/spidev.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "epdlab/text.h"

#define COMMON_MODES (SPI_CPHA | SPI_CPOL | SPI_CS_HIGH)

static const emulate_pi pis[] = {
    {.name = "pi4",
     .model = "Raspberry Pi 4 Model B Rev 1.4",
     .compatible = {"raspberrypi,4-model-b", "brcm,bcm2711"},
     .revision = 0xC03114,
     .label = "pinctrl-bcm2711",
     .other_label = "raspberrypi-exp-gpio",
     .line_count = 58,
     .other_chip = 1,
     .spi_modes = COMMON_MODES | SPI_3WIRE | SPI_NO_CS,
     .word_sizes = 1U << 7,
     .core_hz = 500000000},
    {.name = "pi5",
     .model = "Raspberry Pi 5 Model B Rev 1.0",
     .compatible = {"raspberrypi,5-model-b", "brcm,bcm2712"},
     .revision = 0xC04170,
     .label = "pinctrl-rp1",
     .other_label = "gpio-brcmstb@107d508500",
     .line_count = 54,
     .other_chip = 10,
     .alias = 4,
     .spi_modes = COMMON_MODES,
     .word_sizes = UINT32_MAX << 3,
     .core_hz = 200000000},
};

#define AT(member) offsetof(emulate_settings, member)

static const struct {
    epd_sim_setting about;
    size_t offset;
    int min, max; /* both 0 for a choice of words */
} known[] = {
    {{"sda", "mosi|miso|write-only",
      "SDA is on MOSI; on MISO too, with a resistor from MOSI; or behind a buffer (mosi)"},
     AT(sda)},
    {{"cs", "kernel|gpio",
      "who drives CS; gpio is dtoverlay=spi0-0cs (kernel, but gpio for the board inky)"},
     AT(gpio_cs)},
    {{"spi", "on|off", "whether SPI is switched on (on)"}, AT(spi_off)},
    {{"access", "allowed|denied", "whether the user may open the devices (allowed)"}, AT(denied)},
    {{"released", "kept|input", "what becomes of an output that is released (kept)"},
     AT(releases_outputs)},
    {{"bufsiz", "128..65536", "the most bytes in an SPI message (4096)"},
     AT(bufsiz),
     128,
     EMULATE_MAX_BYTES},
    {{"gpiochip", "0..99", "the number of the header's GPIO chip (0)"}, AT(chip), 0, 99},
    {{"taken", "0..27", "a line that another program holds"}, AT(taken), 0, 27},
    {{"fail_at", "N", "the Nth system call on SPI or GPIO fails"}, AT(fail_at), 0, INT32_MAX},
    {{"fail_from", "N", "that call and all later ones fail"}, AT(fail_from), 0, INT32_MAX},
    {{"interrupt_at", "N", "the program gets SIGINT after that call"},
     AT(interrupt_at),
     0,
     INT32_MAX},
};

const epd_sim_setting *epd_emulate_setting_at(size_t index)
{
    return index < EPD_COUNT(known) ? &known[index].about : NULL;
}

static int place_among(const char *choices, const char *word)
{
    for (int place = 0; *choices; place++) {
        size_t length = strcspn(choices, "|");

        if (length == strlen(word) && strncasecmp(choices, word, length) == 0)
            return place;
        choices += length + (choices[length] == '|');
    }
    return -1;
}

static epd_status set_known(emulate_settings *settings, size_t i, const char *text, epd_error *err)
{
    double value = -1;

    if (known[i].max == 0)
        value = place_among(known[i].about.values, text);
    else if (!epd_number_parse(text, &value) || value > known[i].max)
        value = -1;
    if (value < known[i].min || value != (int)value)
        return EPD_FAIL(err, EPD_ERR_INPUT, "the host's %s cannot be '%.40s': give %s",
                        known[i].about.key, text,
                        known[i].max == INT32_MAX ? "a whole number" : known[i].about.values);
    memcpy((char *)settings + known[i].offset, &(int){(int)value}, sizeof(int));
    return EPD_OK;
}

static epd_status set(emulate_settings *settings, const char *text, epd_error *err)
{
    const char *equals = strchr(text, '=');
    char key[40];
    epd_nearest nearest = {.wanted = key};

    if (!equals)
        return EPD_FAIL(err, EPD_ERR_INPUT, "'%.40s' is not a setting: write KEY=VALUE", text);
    epd_format(key, sizeof key, "%.*s", (int)(equals - text), text);
    for (size_t i = 0; i < EPD_COUNT(known); i++) {
        if (strcasecmp(key, known[i].about.key) == 0)
            return set_known(settings, i, equals + 1, err);
        epd_nearest_offer(&nearest, known[i].about.key);
    }
    if (nearest.best)
        return EPD_FAIL(err, EPD_ERR_INPUT, "the host has no setting '%s': did you mean %s?", key,
                        nearest.best);
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "the host has no setting '%s': 'epdlab help emulate' lists them", key);
}

static epd_status check_board(const emulate_host *host, epd_error *err)
{
    const epd_board *board = &host->board;

    if (board->gpio_chip[0] && strcmp(board->gpio_chip, host->pi->label) != 0)
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "the board is on the GPIO chip '%s', which a %s lacks: leave out gpio_chip",
                        board->gpio_chip, host->pi->name);
    for (int role = 0; role < EPD_LINE_COUNT; role++) {
        if (board->lines[role] >= (int)host->pi->line_count)
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "the board has %s on GPIO %d, which a %s lacks: give 0 to %u",
                            epd_board_line_name((epd_board_line)role), board->lines[role],
                            host->pi->name, host->pi->line_count - 1);
    }
    return EPD_OK;
}

static void boot(emulate_host *host)
{
    if (host->board.lines[EPD_LINE_CS] == EPD_PIN_NONE)
        host->board.lines[EPD_LINE_CS] = EMULATE_CE0;
    for (int i = 0; i < 2; i++) {
        host->spi[i] = (emulate_spi){.speed_hz = EMULATE_DEFAULT_SPEED_HZ, .bits = 8};
        if (!host->settings.spi_off && !host->settings.gpio_cs)
            host->lines[EMULATE_CE0 - i] =
                (emulate_line){.kernel_user = i ? "spi0 CS1" : "spi0 CS0",
                               .flags = GPIO_V2_LINE_FLAG_ACTIVE_LOW,
                               .output = true,
                               .high = true};
    }
    if (host->settings.taken >= 0)
        host->lines[host->settings.taken].kernel_user = "another-program";
}

epd_status emulate_host_init(emulate_host *host, const char *pi, const char *board,
                             const char *const *settings, size_t count, epd_error *err)
{
    *host = (emulate_host){.settings = {.bufsiz = 4096, .taken = -1}, .selected = -1};
    for (size_t i = 0; i < EPD_COUNT(pis) && !host->pi; i++) {
        if (!pi || strcasecmp(pi, pis[i].name) == 0)
            host->pi = &pis[i];
    }
    if (!host->pi)
        return EPD_FAIL(err, EPD_ERR_INPUT, "there is no host '%.40s': give pi4 or pi5", pi);
    EPD_TRY(epd_board_load(&host->board, board ? board : "waveshare", err));
    EPD_TRY(check_board(host, err));

    /* Pimoroni's installer sets that overlay, and its drivers need it. */
    host->settings.gpio_cs = strcmp(host->board.name, "inky") == 0;
    for (size_t i = 0; i < count; i++)
        EPD_TRY(set(&host->settings, settings[i], err));
    boot(host);
    return EPD_OK;
}

unsigned emulate_other_chip(const emulate_host *host)
{
    return host->settings.chip == 0 ? host->pi->other_chip : 0;
}
