#include "epdlab/profile.h"

bool epd_profile_ships_with(const epd_profile *profile, epd_chip_id chip)
{
    return chip != EPD_CHIP_UNKNOWN &&
           (chip == profile->chip || chip == epd_chip_other_revision(profile->chip));
}
