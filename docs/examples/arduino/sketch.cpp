// An ordinary sketch for a UC8179 with 800 x 480 pixels. It draws a black square at the top left.
#include <Arduino.h>
#include <SPI.h>

static void send(int dc, uint8_t value)
{
    digitalWrite(EPD_DC, dc);
    digitalWrite(EPD_CS, LOW);
    SPI.transfer(value);
    digitalWrite(EPD_CS, HIGH);
}

static void command(uint8_t opcode, std::initializer_list<uint8_t> data = {})
{
    send(LOW, opcode);
    for (uint8_t value : data)
        send(HIGH, value);
}

static void waitUntilIdle()
{
    while (digitalRead(EPD_BUSY) == LOW)
        delay(1);
}

void setup()
{
    pinMode(EPD_CS, OUTPUT);
    pinMode(EPD_DC, OUTPUT);
    pinMode(EPD_RST, OUTPUT);
    pinMode(EPD_BUSY, INPUT);
    SPI.begin();
    SPI.beginTransaction(SPISettings(4000000, MSBFIRST, SPI_MODE0));
}

void loop()
{
    digitalWrite(EPD_RST, LOW);
    delay(10);
    digitalWrite(EPD_RST, HIGH);
    delay(10);
    waitUntilIdle();

    command(0x00, {0x1F});                   // black and white, with the waveform in OTP
    command(0x61, {0x03, 0x20, 0x01, 0xE0}); // 800 x 480
    command(0x50, {0x11, 0x07});             // 1 is white
    command(0x10);                           // the old picture
    for (int i = 0; i < 100 * 480; i++)
        send(HIGH, 0xFF);
    command(0x13); // the new one
    for (int i = 0; i < 100 * 480; i++)
        send(HIGH, i % 100 < 8 && i / 100 < 64 ? 0x00 : 0xFF);

    command(0x04); // power on
    waitUntilIdle();
    command(0x12); // refresh
    waitUntilIdle();
    command(0x02); // power off
    waitUntilIdle();
    command(0x07, {0xA5}); // deep sleep
}
