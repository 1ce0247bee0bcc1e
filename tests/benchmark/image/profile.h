/* The encoder's profile, common to the image with the node and the one without. */
#ifndef PROFILE_H
#define PROFILE_H

#include <cia406/cia406.h>

/* Keeps a function apart, so that the benchmark can call it or find it in a trace. */
#define SEPARATE __attribute__((noinline))

extern cia406_encoder_t encoder;

/* Each returns true if the library took the configuration. */
bool start_profile(void);
bool start_store(void);

void take_sample(void);

#endif
