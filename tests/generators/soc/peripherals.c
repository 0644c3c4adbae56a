/* Uses every peripheral. The test wires their pins to each other, as each function says. */
#include <soc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) ((condition) ? (void)0 : fail(__LINE__))
#define AWAIT(condition) for (int patience = 2000; !(condition); patience--) CHECK(patience)

static void fail(int line) {
  for (int unit = 100; unit; unit /= 10) putchar('0' + line / unit % 10);
  exit(1);
}

static volatile uint32_t seen;
static void await_interrupt(unsigned channel) {
  AWAIT(seen >> channel & 1);
  CHECK(seen == 1u << channel);
  seen = 0;
}

static void handle(unsigned channel) {
  if (channel == GPIO_IRQ) soc_write(GPIO_SENSE, ~0u);
  if (channel == PULSE_IRQ) soc_write(PULSE_CONTROL(0), PULSE_CONTROL_ENABLE | PULSE_CONTROL_PENDING);
  if (channel == PWM_IN_IRQ0) soc_write(PWM_IN_CONTROL(0), 0);
  if (channel == UART1_IRQ) soc_write(UART1_ENABLE, 0);
  if (channel == UART_IRQ) soc_write(UART_ENABLE, 0);
  if (channel == SPI_IRQ) soc_write(SPI_FIFO, 0), soc_write(SPI_INTERRUPT, ~0u);
  if (channel == DMA_IRQ) soc_write(DMA_INTERRUPT, 0);
  seen |= 1u << channel;
}

/* Pins 7:4 are held at 0xa, and pins 1:0 are the encoder's phases. */
static void parallel_and_encoder(void) {
  soc_write(GPIO_DIRECTION, 0x0f);
  soc_write(PULSE_COMPARE(0), 3);
  soc_write(PULSE_CONTROL(0), PULSE_CONTROL_ENABLE | PULSE_CONTROL_INTERRUPT);
  for (const char *step = "\1\3\2"; *step; step++) soc_write(GPIO_OUTPUT, *step);
  await_interrupt(PULSE_IRQ);
  CHECK(soc_read(PULSE_COUNT(0)) == 3 && soc_read(GPIO_INPUT) == 0xa2);
  soc_write(GPIO_RISING, 1);
  soc_write(GPIO_ENABLE, 1);
  soc_write(GPIO_OUTPUT, 3);
  await_interrupt(GPIO_IRQ);
  CHECK(soc_read(PULSE_COUNT(0)) == 2);
}

#if RMT_THREAD_CONTROL && !SOC_THREADS_SHARE_INTERRUPTS
/* The timer restarts the thread, with no handler. */
static void sleep_until_timer(void) {
  uint32_t status = rmt_read(RMT_OWN_STATUS);
  rmt_write(RMT_OWN_STATUS, status & ~RMT_STATUS_INTERRUPTS_ON);
  soc_wake_on_interrupt(PULSE_IRQ);
  soc_write(PULSE_TIMER(0), 1000);
  soc_write(PULSE_CONTROL(0), PULSE_CONTROL_ON_TIMER | PULSE_CONTROL_INTERRUPT);
  CHECK(!(soc_read(PULSE_CONTROL(0)) & PULSE_CONTROL_PENDING));
  rmt_stopslf();
  CHECK(soc_read(PULSE_CONTROL(0)) & PULSE_CONTROL_PENDING);
  soc_write(PULSE_CONTROL(0), PULSE_CONTROL_PENDING);
  soc_end_interrupt(PULSE_IRQ);
  rmt_write(RMT_OWN_STATUS, status);
}
#else
static void sleep_until_timer(void) {}
#endif

static int measures(int channel, uint32_t high, uint32_t low) {
  for (int set = 0; set < 3; set++) {
    soc_write(PWM_IN_CONTROL(channel), PWM_IN_CONTROL_CLEAR);
    AWAIT(soc_read(PWM_IN_CONTROL(channel)) & PWM_IN_CONTROL_PENDING);
  }
  return soc_read(PWM_IN_HIGH(channel)) == high && soc_read(PWM_IN_LOW(channel)) == low;
}

/* The PWM output feeds input 0, and the clock pin input 1. */
static void pwm_and_clocks(void) {
  soc_write(PWM_TOP(0), 19);
  soc_write(PWM_COMPARE(0), 7);
  soc_write(PWM_CONTROL(0), PWM_CONTROL_ENABLE | PWM_CONTROL_POSITIVE);
  CHECK(measures(0, 7, 13));
  soc_write(PWM_IN_CONTROL(0), PWM_IN_CONTROL_INTERRUPT);
  await_interrupt(PWM_IN_IRQ0);
  soc_write(CLOCK_GEN_PWM, 3);
  soc_write(CLOCK_GEN_OUTER, 11);
  CHECK(measures(0, 21, 39) && measures(1, 5, 6));
  soc_write(CLOCK_GEN_RUN, ~(1u << 17));
  CHECK(soc_read(PWM_TOP(0)) == 0 && soc_read(PULSE_COMPARE(0)) == 3);
  soc_write(CLOCK_GEN_RUN, ~0u);
}

/* The second UART hears itself, and SPI the inverse of itself. */
static void serial_lines(void) {
  soc_write(UART1_ENABLE, UART1_ENABLE_RECEIVE);
  soc_write(UART1_TX, 0x5c);
  await_interrupt(UART1_IRQ);
  CHECK(soc_read(UART1_RX) == 0x5c);
  soc_write(UART_MODEM, UART_MODEM_LOOPBACK);
  soc_write(UART_ENABLE, UART_ENABLE_RECEIVE);
  putchar('x');
  await_interrupt(UART_IRQ);
  int heard = getchar();
  soc_write(UART_MODEM, 0);
  CHECK(heard == 'x');

  soc_write(SPI_MODE(0), SOC_PUT(SPI_MODE_SIZE, 7) | 1);
  soc_write(SPI_CONTROL, SOC_PUT(SPI_CONTROL_DESELECTED, 14));
  soc_write(SPI_FIFO, 1);
  for (int word = 0; word < 4; word++) soc_write(SPI_TX, word);
  await_interrupt(SPI_IRQ);
  for (int word = 0; word < 4; word++) CHECK(soc_read(SPI_RX) == 255 - word);
}

static uint32_t from[8] __attribute__((aligned(32))) = {1, 2, 3, 0x12345678}, to[8] __attribute__((aligned(32)));

static void start_dma(int channel, uint32_t port, void *memory, uint32_t bytes, uint32_t mode) {
  soc_flush_cache();
  soc_write(DMA_PORT(channel), port);
  soc_write(DMA_MEMORY(channel), (uint32_t)memory);
  soc_write(DMA_LENGTH(channel), bytes);
  soc_write(DMA_MODE(channel), mode | DMA_MODE_START);
}

static void copy(void *destination, void *source, uint32_t bytes) {
  soc_flush_cache();
  soc_write(MDMA_SOURCE, (uint32_t)source);
  soc_write(MDMA_DESTINATION, (uint32_t)destination);
  soc_write(MDMA_LENGTH, bytes);
  soc_write(MDMA_MODE, MDMA_MODE_SOURCE_KIND | MDMA_MODE_DESTINATION_KIND | MDMA_MODE_START);
}
#define AWAIT_COPY AWAIT(!(soc_read(MDMA_MODE) & MDMA_MODE_START))

/* Each buffer is read before it is written, so that a cache holds a stale line. */
static void transfers(void) {
  volatile uint32_t *outside = (uint32_t *)WISHBONE_DDR;
  CHECK(outside[3] == 0 && ((volatile uint32_t *)to)[3] == 0);
  copy((void *)outside, from, sizeof from);
  start_dma(0, (uint32_t)from, to, sizeof to, DMA_MODE_COPY | DMA_MODE_SWAP_BYTES | DMA_MODE_INTERRUPT_ON_END);
  await_interrupt(DMA_IRQ);
  AWAIT_COPY;
  CHECK(outside[3] == 0x12345678 && to[3] == 0x34127856);

  soc_write(SPI_FIFO, SOC_PUT(SPI_FIFO_DMA, 4) | SPI_FIFO_DMA_EACH_WORD);
  start_dma(DMA_SPI_RECEIVE_CHANNEL, SPI_RX + 3, to, 15, DMA_MODE_PORT8 | DMA_MODE_INTERRUPT_ON_END);
  start_dma(DMA_SPI_TRANSMIT_CHANNEL, SPI_TX + 3, from, 15, DMA_MODE_PORT8 | DMA_MODE_TO_PORT);
  await_interrupt(DMA_IRQ);
  CHECK(to[0] == ~1u && to[2] == ~3u && to[3] == 0xedcba956);
}

/* One port has a memory. The other leads back in through the slave port, so that it shows the RAM. */
static void wishbone(void) {
  volatile uint32_t *code = (uint32_t *)WISHBONE_DDR + 9;
  code[0] = 0x03e00008, code[1] = 0x24820001;
  ((volatile char *)code)[7] = 5;
  soc_flush_cache();
  CHECK(((int (*)(int))code)(37) == 42);
  soc_write(LOOP_RAM + (uint32_t)&to[1], 99);
  CHECK(soc_read(LOOP_RAM + (uint32_t)&from[3]) == 0x12345678 && to[1] == 99);
  CHECK(soc_read(LOOP_FAR + (uint32_t)&from[1]) == 2 && soc_read(LOOP_FARTHER + (uint32_t)&from[2]) == 3);

  CHECK(soc_read(0xffffe000) == 0 && seen == 0);
  soc_write(0xffffe000, 1);
  await_interrupt(30);
  soc_on_interrupt(31, handle);
  soc_write(IRC_MASK, soc_read(IRC_MASK) | 1u << 29);
  CHECK(soc_read(LOOP_RAM + 0x800000) == 0);
  await_interrupt(31);
  CHECK(soc_read(IRC_SENSE) == 1u << 29);
}

/* Survives a reset, being in neither the data nor the stack. */
#define STARTS (*(volatile uint32_t *)(SOC_RAM_BYTES - 4096))
static volatile int seven = 7;

int main(void) {
  CHECK(seven++ == 7 && seen == 0 && to[0] == 0);
  uint32_t starts = STARTS++;
  if (starts == 0) {
    static const char channels[] = {GPIO_IRQ, PULSE_IRQ, PWM_IN_IRQ0, UART_IRQ, UART1_IRQ, SPI_IRQ, DMA_IRQ, 30};
    for (unsigned at = 0; at < sizeof channels; at++) soc_on_interrupt(channels[at], handle);
    parallel_and_encoder();
    sleep_until_timer();
    pwm_and_clocks();
    serial_lines();
    transfers();
    wishbone();
  }
  CHECK(soc_read(PULSE_COMPARE(0)) == (starts < 2 ? 3 : 0));
  if (starts == 2) return puts("ok"), 0;
  soc_flush_cache();
  if (starts == 0) soc_write(CLOCK_GEN_RUN, ~1u);
  else soc_write(CLOCK_GEN_RESET_ALL, 0);
  for (;;) continue;
}
