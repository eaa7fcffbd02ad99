#include "wave/model/scale_solomon.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static bool within(unsigned code, unsigned first, unsigned last)
{
    return code >= first && code <= last;
}

/* Of the SSD1673's rails and line times, its datasheet explains the reset values alone. */
double epd_scale_ssd1673_gate(unsigned code)
{
    return code == 0x10 ? 22 : NAN;
}

double epd_scale_ssd1673_gate_low(unsigned code)
{
    return code == 0x0A ? -20 : NAN;
}

double epd_scale_ssd1673_source(unsigned code)
{
    return code == 0x19 ? 15 : NAN;
}

double epd_scale_ssd1673_line_us(unsigned code)
{
    return code == 0x0B ? 78 : NAN;
}

double epd_scale_ssd1673_vcom(unsigned code)
{
    return within(code, 0x0F, 0x9B) && code % 5 == 0 ? (5.0 - code) / 50 : NAN;
}

double epd_scale_ssd1675_gate(unsigned code)
{
    return within(code, 0x03, 0x19) ? 10 + (code - 3) / 2.0 : NAN;
}

double epd_scale_ssd1680_gate(unsigned code)
{
    return code > 0x17 ? NAN : epd_scale_ssd1675_gate(code ? code : 0x17);
}

double epd_scale_ssd1675b_gate(unsigned code)
{
    return within(code, 0x01, 0x06) ? NAN : epd_scale_ssd1680_gate(code);
}

double epd_scale_ssd1675_high(unsigned code)
{
    if (within(code, 0x8E, 0xCE))
        return 2.4 + (code - 0x8E) / 10.0;
    return within(code, 0x23, 0x50) ? 9 + (code - 0x23) / 5.0 : NAN;
}

double epd_scale_ssd1680_high(unsigned code)
{
    return within(code, 0x4C, 0x50) ? NAN : epd_scale_ssd1675_high(code);
}

static double low(unsigned code, unsigned first, unsigned last)
{
    return within(code, first, last) && code % 2 == 0 ? -2.5 - code / 4.0 : NAN;
}

double epd_scale_ssd1675_low(unsigned code)
{
    return low(code, 0x1A, 0x3E);
}

double epd_scale_ssd1675b_low(unsigned code)
{
    return low(code, 0x1A, 0x3A);
}

double epd_scale_ssd1680_low(unsigned code)
{
    return low(code, 0x0A, 0x3A);
}

double epd_scale_ssd1680_vcom(unsigned code)
{
    return within(code, 0x08, 0x78) && code % 4 == 0 ? code / -40.0 : NAN;
}

/* The SSD1680's table, but for ten codes that are listed one lower. */
double epd_scale_ssd1675_vcom(unsigned code)
{
    static const uint8_t lower[] = {0x0B, 0x17, 0x1B, 0x2F, 0x37, 0x4B, 0x5B, 0x5F, 0x6F, 0x73};

    if (memchr(lower, (int)code, sizeof(lower)))
        return epd_scale_ssd1680_vcom(code + 1);
    return memchr(lower, (int)code - 1, sizeof(lower)) ? NAN : epd_scale_ssd1680_vcom(code);
}

/* Derived from the frame-rate tables of the IL3897, SSD1675B and SSD1619A datasheets. */
double epd_scale_ssd1675_line_us(unsigned code)
{
    static const double times[] = {16, 19, 22, 26, 30, 36, 42, 50, 58, 68, 88, 118, 158};

    return within(code, 0x2, 0xE) ? times[code - 2] : NAN;
}

double epd_scale_dummy_lines(unsigned code)
{
    return code > 0x7F ? NAN : (double)code;
}

double epd_scale_ssd1680_rate(unsigned code)
{
    return within(code, 1, 5) ? 25.0 * code : NAN;
}
