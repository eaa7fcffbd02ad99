/* What the Solomon chips' codes stand for, in volts, microseconds, lines and hertz. Each is NAN off
 * its datasheet's table. */
#ifndef EPD_WAVE_SCALE_SOLOMON_H
#define EPD_WAVE_SCALE_SOLOMON_H

double epd_scale_dummy_lines(unsigned code);
double epd_scale_ssd1673_gate(unsigned code);
double epd_scale_ssd1673_gate_low(unsigned code);
double epd_scale_ssd1673_line_us(unsigned code);
double epd_scale_ssd1673_source(unsigned code);
double epd_scale_ssd1673_vcom(unsigned code);
double epd_scale_ssd1675_gate(unsigned code);
double epd_scale_ssd1675_high(unsigned code);
double epd_scale_ssd1675_line_us(unsigned code);
double epd_scale_ssd1675_low(unsigned code);
double epd_scale_ssd1675_vcom(unsigned code);
double epd_scale_ssd1675b_gate(unsigned code);
double epd_scale_ssd1675b_low(unsigned code);
double epd_scale_ssd1680_gate(unsigned code);
double epd_scale_ssd1680_high(unsigned code);
double epd_scale_ssd1680_low(unsigned code);
double epd_scale_ssd1680_rate(unsigned code);
double epd_scale_ssd1680_vcom(unsigned code);

#endif
