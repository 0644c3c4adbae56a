/* Uses a link whose port 1 is joined to itself. Returns the line of the first check that fails. */
#include <link.h>

#define CHECK(condition) \
  if (!(condition)) return __LINE__

enum { BATCH_WORDS = 4, BATCHES = 3 };
static volatile unsigned misses;
static uint32_t source[BATCHES * BATCH_WORDS], copy[BATCHES * BATCH_WORDS];

/* Priority 0 leaves by the cable and comes back as 7, which has no route until the handler sets one. */
static void on_miss(unsigned channel) {
  (void)channel;
  misses++;
  link_set_route(1, LINK_HEADER(0x123, 0x456, 7), LINK_FOR_EVENTS | LINK_FOR_DATA | LINK_TO_PORT(0));
  soc_write(LINK_MISS, 0);
  soc_write(LINK_CLEAR, 1 << LINK_MISS_CHANNEL);
  soc_write(LINK_LATCH, LINK_LATCH_CLEAR);
}

int main(void) {
  const uint32_t header = LINK_HEADER(0x123, 0x456, 0x90), both = LINK_FOR_EVENTS | LINK_FOR_DATA;
  uint32_t out[16], in[16];
  link_start();
  soc_write(LINK_SPEED, 7 | SOC_PUT(LINK_SPEED_DATA, 7));
  CHECK(link_set_route(0, header, both | LINK_TO_PORT(1) | LINK_NEW_PRIORITY(7)));
  CHECK(!link_set_route(4, 0, 0));
  soc_write(LINK_MASK, ~(1 << LINK_MISS_CHANNEL | LINK_MASK_ALL));
  soc_on_interrupt(LINK_IRQ, on_miss);
  while (!link_is_online(LINK_EVENT, 1) || !link_is_online(LINK_DATA, 1)) continue;
  CHECK(!link_is_online(LINK_EVENT, 2));

  for (unsigned at = 0; at < 16; at++) out[at] = at ? 0x81234567u << at ^ at : header;
  for (enum link_kind kind = LINK_EVENT; kind <= LINK_DATA; kind++) {
    CHECK(!link_receive(kind, in) && link_send(kind, out));
    while (!link_receive(kind, in)) continue;
    CHECK(LINK_SOURCE(in[0]) == 0x123 && LINK_DESTINATION(in[0]) == 0x456 && LINK_PRIORITY(in[0]) == 7);
    for (int at = 1; at < LINK_WORDS(kind); at++) CHECK(in[at] == out[at]);
  }
  CHECK(misses == 1 && LINK_PRIORITY(header) == 0x90);

  soc_write(LINK_POLICY(LINK_EVENT), 7);
  soc_write(LINK_DIRECT_CONTROL, LINK_DIRECT_CONTROL_RECEIVES);
  out[2] = 42;
  CHECK(!link_receive_direct(in) && link_send_direct(out));
  while (!link_receive_direct(in)) continue;
  CHECK(in[2] == 42 && !link_receive(LINK_EVENT, in));
  soc_write(LINK_DIRECT_CONTROL, 0);

  /* Payloads go out and come in by DMA, two in a batch. Software writes the first batch. */
  for (unsigned at = 0; at < BATCHES * BATCH_WORDS; at++) source[at] = ~at << at;
  const uint32_t control = (BATCH_WORDS - 1) | LINK_IN_CONTROL_PAYLOADS | LINK_IN_CONTROL_REQUESTS;
  const uint32_t repeats = DMA_MODE_COPY | DMA_MODE_REPEAT | DMA_MODE_START;
  const unsigned reader = DMA_LINK_EVENT_IN_CHANNEL, writer = DMA_LINK_EVENT_OUT_CHANNEL;
  soc_write(LINK_IN_CONTROL(LINK_EVENT), control);
  soc_write(LINK_IN_REQUESTS(LINK_EVENT), BATCHES);
  soc_write(DMA_PORT(reader), LINK_EVENT_IN);
  soc_write(DMA_MEMORY(reader), (uint32_t)copy);
  soc_write(DMA_LENGTH(reader), 4 * BATCH_WORDS);
  soc_write(DMA_MODE(reader), repeats | DMA_MODE_MEMORY_CONTINUES);
  soc_write(LINK_OUT_CONTROL(LINK_EVENT), control);
  soc_write(LINK_OUT_REQUESTS(LINK_EVENT), BATCHES - 1);
  soc_write(DMA_PORT(writer), (uint32_t)(source + BATCH_WORDS));
  soc_write(DMA_MEMORY(writer), LINK_EVENT_OUT);
  soc_write(DMA_LENGTH(writer), 4 * BATCH_WORDS);
  soc_write(DMA_MODE(writer), repeats | DMA_MODE_PORT_CONTINUES);
  soc_write(LINK_EVENT_OUT + 4 * 30, header);
  soc_write(LINK_EVENT_OUT + 4 * 31, LINK_TRAILER_FULL);
  link_write_words(LINK_EVENT_OUT, source, BATCH_WORDS);
  while (soc_read((uintptr_t)&copy[BATCHES * BATCH_WORDS - 1]) == 0) continue;
  for (unsigned at = 0; at < BATCHES * BATCH_WORDS; at++) CHECK(copy[at] == source[at]);
  CHECK(SOC_GET(LINK_TRAILER_SERIAL, soc_read(LINK_EVENT_IN + 4 * 31)) == 2 * BATCHES - 1);
  return 0;
}
