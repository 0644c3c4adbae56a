/* Packets and routes of Responsive Link. Each function that moves packets is for one thread at a time. */
#ifndef LINK_H
#define LINK_H

#include <soc.h>

#if !SOC_HAS_LINK
#error "This system has no Responsive Link."
#endif

/* The two links, which are also the channels of the registers that each has. */
enum link_kind { LINK_EVENT, LINK_DATA };
/* A packet is a header, a payload and a trailer. */
#define LINK_WORDS(kind) ((kind) == LINK_EVENT ? 4 : 16)

#define LINK_HEADER(source, destination, priority)                                                      \
  (((uint32_t)(priority) & 0xf0) << 24 | ((uint32_t)(source) & 0xfff) << 16 | ((priority) & 0xf) << 12 | \
   ((destination) & 0xfff))
#define LINK_SOURCE(header) ((header) >> 16 & 0xfff)
#define LINK_DESTINATION(header) ((header) & 0xfff)
#define LINK_PRIORITY(header) (((header) >> 24 & 0xf0) | ((header) >> 12 & 0xf))

/* Fields of the trailer, for SOC_PUT and SOC_GET. */
#define LINK_TRAILER_USER 0x80000000u
#define LINK_TRAILER_FULL 0x40000000u
#define LINK_TRAILER_LENGTH 0x3f000000u
#define LINK_TRAILER_DIRTY 0x00ffff00u
#define LINK_TRAILER_START 0x80u
#define LINK_TRAILER_END 0x40u
#define LINK_TRAILER_INTERRUPT 0x20u
#define LINK_TRAILER_FATAL 0x10u
#define LINK_TRAILER_CORRECTED 0x08u
#define LINK_TRAILER_SERIAL 0x07u

/* A route is the OR of these. Port 0 is this processor. */
#define LINK_FOR_EVENTS 0x8000u
#define LINK_FOR_DATA 0x4000u
#define LINK_NEW_PRIORITY(priority) (((priority) & 0xffu) << 6 | 0x20)
#define LINK_TO_PORT(port) (1u << (port))

/* Prepares the memories for the functions below. Call it before the first route is set. */
static inline void link_start(void) {
  for (unsigned kind = LINK_EVENT; kind <= LINK_DATA; kind++) {
    soc_write(LINK_OUT_CONTROL(kind), LINK_WORDS(kind) - 1);
    soc_write(LINK_IN_CONTROL(kind), LINK_IN_CONTROL_HOLDS);
  }
}

/* Returns 0 if the table has no such entry. A key of priority 0 serves every priority that has no entry of its own. */
static inline int link_set_route(unsigned entry, uint32_t key, uint32_t route) {
  if (entry >= LINK_KEYS_BYTES / 4) return 0;
  soc_write(LINK_TABLE_REQUEST, 0);
  while (soc_read(LINK_TABLE_GRANT)) continue;
  soc_write(LINK_KEYS + 4 * entry, key);
  soc_write(LINK_ROUTES + 4 * entry, route);
  soc_write(LINK_TABLE_REQUEST, LINK_TABLE_REQUEST_RELEASED);
  return 1;
}

static inline int link_is_online(enum link_kind kind, unsigned port) {
  return port <= LINK_PORTS && !(soc_read(LINK_OFFLINE) >> (16 * kind + port) & 1);
}

RMT_INLINE void link_write_words(uintptr_t to, const uint32_t *words, unsigned count) {
  for (unsigned at = 0; at < count; at++) soc_write(to + 4 * at, words[at]);
}

/* What is read stays still until it is released, so ordinary loads will do. */
RMT_INLINE void link_read_words(uint32_t *words, uintptr_t from, unsigned count) {
  for (unsigned at = 0; at < count; at++) words[at] = ((const volatile uint32_t *)from)[at];
}

/* Each of these returns 1 if it has moved a packet, and 0 at once if it cannot yet. */

static inline int link_send(enum link_kind kind, const uint32_t *packet) {
  if (soc_read(LINK_OUT_STATUS(kind)) & LINK_OUT_STATUS_BUSY) return 0;
  link_write_words(kind == LINK_EVENT ? LINK_EVENT_OUT : LINK_DATA_OUT, packet, LINK_WORDS(kind));
  return 1;
}

static inline int link_receive(enum link_kind kind, uint32_t *packet) {
  uint32_t status = soc_read(LINK_IN_STATUS(kind)), unread = SOC_GET(LINK_IN_STATUS_UNREAD, status);
  if (unread == 0) return 0;
  /* The memory repeats, so the oldest packet is found without knowing where the ring wraps. */
  uint32_t oldest = (status - unread) & LINK_IN_STATUS_PACKET;
  uintptr_t ring = kind == LINK_EVENT ? LINK_EVENT_IN : LINK_DATA_IN;
  link_read_words(packet, ring + 4 * LINK_WORDS(kind) * oldest, LINK_WORDS(kind));
  soc_write(LINK_IN_RELEASE(kind), 1);
  return 1;
}

/* Sends an event past those that other threads have waiting. */
static inline int link_send_direct(const uint32_t *event) {
  if (soc_read(LINK_DIRECT_STATUS) & LINK_DIRECT_STATUS_SENDING) return 0;
  link_write_words(LINK_DIRECT_OUT(0), event, LINK_WORDS(LINK_EVENT));
  return 1;
}

/* Takes an urgent event, once LINK_DIRECT_CONTROL_RECEIVES is set. */
static inline int link_receive_direct(uint32_t *event) {
  if (!(soc_read(LINK_DIRECT_STATUS) & LINK_DIRECT_STATUS_FULL)) return 0;
  link_read_words(event, LINK_DIRECT_IN(0), LINK_WORDS(LINK_EVENT));
  soc_write(LINK_DIRECT_STATUS, LINK_DIRECT_STATUS_FULL);
  return 1;
}

#endif
