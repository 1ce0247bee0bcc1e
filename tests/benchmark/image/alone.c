/* The profile as under another stack. The linker is told to keep what that stack would call:
 * cia406_od_read(), cia406_od_write() and cia406_encoder_next_emcy(). */
#include "board.h"
#include "profile.h"

int main(void)
{
    bool started = start_profile();

#ifndef WITHOUT_STORE
    started = started && start_store();
#endif
    if (!started) {
        return 1;
    }
    for (;;) {
        take_sample();
        cia406_encoder_set_alarms(&encoder, CIA406_ALARM_POSITION, board.sensor_fault);
        board.sleep_us = cia406_encoder_process(&encoder, board.clock_us);
    }
}
