/* Text for an EDS, passed piece by piece to the integrator's writer. */
#ifndef CIA406_EDS_TEXT_H
#define CIA406_EDS_TEXT_H

#include <cia406/eds.h>

typedef struct {
    cia406_eds_writer_t write;
    void *context;
    bool stopped;
} eds_output_t;

void cia406_eds_put(eds_output_t *output, const char *text);

/* For text from the integrator: keeps it to one line of ASCII, of a length that CiA 306 allows. */
void cia406_eds_put_foreign(eds_output_t *output, const char *text);

/* True if a tool that reads the text from an EDS gets exactly the same text. */
bool cia406_eds_can_state(const char *text);

/* Puts at least `digits` digits, with no prefix. */
void cia406_eds_put_number(eds_output_t *output, uint64_t number, unsigned base, size_t digits);

#endif
