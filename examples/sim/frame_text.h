/* CAN frames in the syntax of cansend and candump -L. */
#ifndef SIM_FRAME_TEXT_H
#define SIM_FRAME_TEXT_H

#include "text.h"

#include <cia406/port.h>

bool parse_frame(const char *word, cia406_frame_t *frame, text_t *error);

/* True for what a log may hold, but a classic controller never delivers: CAN FD and error frames.
 */
bool is_undeliverable_frame(const char *word);

void add_frame(text_t *text, const cia406_frame_t *frame);

#endif
