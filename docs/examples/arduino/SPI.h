// Arduino's SPI class, in mode 0 with the highest bit first.
#ifndef SPI_h
#define SPI_h

#include "Arduino.h"

enum {
    MSBFIRST = 1
};
enum {
    SPI_MODE0
};

struct SPISettings {
    SPISettings(uint32_t hz = 4000000, int order = MSBFIRST, int mode = SPI_MODE0)
        : hz(hz), order(order), mode(mode)
    {
    }
    uint32_t hz;
    int order, mode;
};

struct SPIClass {
    void begin()
    {
    }
    void end()
    {
    }
    void beginTransaction(SPISettings settings);
    void endTransaction()
    {
    }
    uint8_t transfer(uint8_t byte);
    void transfer(void *bytes, size_t count);
};
extern SPIClass SPI;

#endif
