// As much of the Arduino core as a display library uses. shim.cpp leads it to a virtual panel.
#ifndef Arduino_h
#define Arduino_h

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <algorithm>
#include <iostream>

// The pins that reach the panel. Compile with -DEPD_CS=5 and so on for others.
#ifndef EPD_CS
#define EPD_CS 10
#endif
#ifndef EPD_DC
#define EPD_DC 9
#endif
#ifndef EPD_RST
#define EPD_RST 8
#endif
#ifndef EPD_BUSY
#define EPD_BUSY 7
#endif

enum {
    SS = EPD_CS,
    MOSI = 100,
    MISO,
    SCK
};
enum {
    LOW,
    HIGH
};
enum {
    INPUT,
    OUTPUT,
    INPUT_PULLUP
};
enum {
    DEC = 10,
    HEX = 16
};

typedef uint8_t byte;
typedef bool boolean;
using std::max;
using std::min;

// Flash is ordinary memory.
#define PROGMEM
#define F(text) (text)
#define pgm_read_byte(address) (*(const uint8_t *)(address))
#define pgm_read_word(address) (*(const uint16_t *)(address))

void setup();
void loop();

void pinMode(int pin, int mode);
void digitalWrite(int pin, int level);
int digitalRead(int pin);

void delay(unsigned long ms);
void delayMicroseconds(unsigned long us);
unsigned long millis();
unsigned long micros();
void yield();

// Standard error, since standard output has the result.
struct HostSerial {
    void begin(unsigned long)
    {
    }
    void print(uint8_t number, int base = DEC)
    {
        print(unsigned(number), base);
    }
    template <class T> void print(T value, int base = DEC)
    {
        std::cerr << (base == HEX ? std::hex : std::dec) << std::uppercase << value;
    }
    void println()
    {
        print("\n");
    }
    template <class T> void println(T value, int base = DEC)
    {
        print(value, base);
        println();
    }
};
extern HostSerial Serial;

#endif
