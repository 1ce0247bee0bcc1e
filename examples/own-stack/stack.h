/* A stand-in for your CANopen stack, with the calls that most stacks have in some form. It is node
 * 1, with expedited SDOs and one TPDO, which carries 6004h. */
#ifndef STACK_H
#define STACK_H

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    STACK_STOPPED,
    STACK_PRE_OPERATIONAL,
    STACK_OPERATIONAL
} stack_state_t;

/* The callbacks return 0 or an SDO abort code. */
typedef struct {
    uint32_t (*read)(uint16_t index, uint8_t subindex, uint8_t *data, uint8_t size);
    uint32_t (*write)(uint16_t index, uint8_t subindex, const uint8_t *data, uint8_t size);
    void (*on_reset)(bool communication_only);
} stack_application_t;

void stack_init(const stack_application_t *application);

/* Adds an object that the application serves. Returns false if the dictionary is full. */
bool stack_register(uint16_t index, uint8_t subindex, uint8_t size);

/* Reads one of the stack's own objects. Returns false if there is none. */
bool stack_get(uint16_t index, uint8_t subindex, uint32_t *value);
void stack_set_event_timer(uint16_t milliseconds);

stack_state_t stack_state(void);
void stack_set_state(stack_state_t state);
void stack_send_emcy(uint16_t code, uint8_t error_register, const uint8_t data[5]);
void stack_request_tpdo(void);

/* Runs the event timer, and sends the TPDO if it is due. */
void stack_process_tpdo(uint32_t now_us);

/* Between the stack and its CAN driver. */
void stack_receive(uint16_t id, const uint8_t data[8]);
void can_send(uint16_t id, const uint8_t *data, uint8_t length);

#endif
