/* CAN frames as lines of SLCAN text on the UART, which stands in for a CAN controller. A line is a
 * letter, 3 or 8 digits of identifier, a digit of length, the data, and a carriage return. */
#include "board.h"
#include "nrf51.h"

#include <string.h>

#define TX_PIN 24U
#define RX_PIN 25U
#define LONGEST_LINE (1U + 8U + 1U + 16U + 1U)
#define QUEUE_LENGTH 16U /* A power of two, so that the counters may wrap. */

/* The letters of data and remote frames, each with a short and with a long identifier. */
static const char letters[4] = {'t', 'T', 'r', 'R'};
static const char digits[16] = "0123456789ABCDEF";

/* The interrupt alone writes `put`, and the main loop alone `taken`, so neither needs a lock. */
static volatile cia406_frame_t queue[QUEUE_LENGTH];
static volatile uint8_t put, taken;
static volatile bool overrun;

/* The main loop fills the line while `sending` is false, and the interrupt empties it. */
static volatile char line_out[LONGEST_LINE];
static volatile uint8_t characters_sent;
static volatile bool sending;

static void put_frame(const cia406_frame_t *frame)
{
    if ((uint8_t)(put - taken) == QUEUE_LENGTH) {
        overrun = true;
    } else {
        queue[put % QUEUE_LENGTH] = *frame;
        put++;
    }
    wake_main_loop();
}

bool slcan_receive(void *context, cia406_frame_t *frame)
{
    (void)context;
    if (taken == put) {
        return false;
    }
    *frame = queue[taken % QUEUE_LENGTH];
    taken++;
    return true;
}

bool slcan_take_overrun(void)
{
    disable_interrupts();
    const bool happened = overrun;
    overrun = false;
    enable_interrupts();
    return happened;
}

static bool parse_hex(const char *text, size_t count, uint32_t *value)
{
    *value = 0;
    for (size_t i = 0; i < count; i++) {
        const int upper = text[i] >= 'a' ? text[i] - 'a' + 'A' : text[i];
        const char *digit = memchr(digits, upper, sizeof digits);
        if (digit == NULL) {
            return false;
        }
        *value = *value << 4 | (uint32_t)(digit - digits);
    }
    return true;
}

/* Returns false for anything but a frame. Commands such as "open" need no action here. */
static bool parse_frame(const char *line, size_t size, cia406_frame_t *frame)
{
    const bool extended = line[0] == 'T' || line[0] == 'R';
    const bool remote = line[0] == 'r' || line[0] == 'R';
    const size_t id_digits = extended ? 8 : 3;
    const size_t header = 1 + id_digits + 1;
    uint32_t value;

    if (size < header || memchr(letters, line[0], sizeof letters) == NULL ||
        !parse_hex(&line[1], id_digits, &frame->id) || frame->id >> (extended ? 29 : 11) != 0 ||
        !parse_hex(&line[header - 1], 1, &value) || value > sizeof frame->data ||
        size != header + (remote ? 0 : 2 * value)) {
        return false;
    }
    frame->id |= (extended ? CIA406_ID_EXTENDED : 0) | (remote ? CIA406_ID_REMOTE : 0);
    frame->length = (uint8_t)value;
    for (size_t i = 0; header + 2 * i < size; i++) {
        if (!parse_hex(&line[header + 2 * i], 2, &value)) {
            return false;
        }
        frame->data[i] = (uint8_t)value;
    }
    return true;
}

static void take_character(char character)
{
    static char line[LONGEST_LINE];
    static size_t size;

    if (character == '\r' || character == '\n') {
        cia406_frame_t frame = {0};
        if (parse_frame(line, size, &frame)) {
            put_frame(&frame);
        }
        size = 0;
    } else if (size < sizeof line) { /* A line that fills the buffer is too long for a frame. */
        line[size++] = character;
    }
}

static size_t print_hex(size_t at, uint32_t value, unsigned count)
{
    while (count-- > 0) {
        line_out[at++] = digits[value >> 4 * count & 0xFU];
    }
    return at;
}

/* The node sends data frames only. */
bool slcan_send(void *context, const cia406_frame_t *frame)
{
    const bool extended = (frame->id & CIA406_ID_EXTENDED) != 0;

    (void)context;
    if (sending) {
        return false;
    }
    size_t at = print_hex(0, frame->id & ~CIA406_ID_EXTENDED, extended ? 8 : 3);
    at = print_hex(at, frame->length, 1);
    for (size_t i = 0; i < frame->length; i++) {
        at = print_hex(at, frame->data[i], 2);
    }
    line_out[at] = '\r';
    characters_sent = 0;
    sending = true;
    nrf_uart[UART_TX_DATA] = extended ? 'T' : 't';
    return true;
}

static void send_next_character(void)
{
    if (characters_sent > 0 && line_out[characters_sent - 1] == '\r') {
        sending = false;
        wake_main_loop(); /* The node may be holding a frame back. */
    } else {
        nrf_uart[UART_TX_DATA] = (uint8_t)line_out[characters_sent++];
    }
}

void on_uart_interrupt(void)
{
    if (nrf_uart[UART_RX_READY]) {
        nrf_uart[UART_RX_READY] = 0;
        take_character((char)nrf_uart[UART_RX_DATA]);
    }
    if (nrf_uart[UART_TX_READY]) {
        nrf_uart[UART_TX_READY] = 0;
        send_next_character();
    }
}

void slcan_start(void)
{
    nrf_uart[UART_TX_PIN] = TX_PIN;
    nrf_uart[UART_RX_PIN] = RX_PIN;
    nrf_uart[UART_BAUD_RATE] = UART_115200_BAUD;
    nrf_uart[UART_ENABLE] = UART_ENABLED;
    nrf_uart[UART_INTERRUPT_SET] = UART_ON_RX_READY | UART_ON_TX_READY;
    nrf_uart[UART_START_RX] = 1;
    nrf_uart[UART_START_TX] = 1;
    nvic_set_enable = 1U << UART_INTERRUPT;
}
