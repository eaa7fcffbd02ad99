// Libraries include this for PROGMEM.
#include "../Arduino.h"
