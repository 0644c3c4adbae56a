// Runs a core against RAM and the host's devices. The macros before this text give the core's shape.
// Each line that it prints is "o HEX" for console bytes, "end ..." and "context ..." for the result, or a message of the design.
#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <string>
#include <vector>

#include "Vmodel.h"
#include "verilated.h"

static const char* argument(const char* name) {
  static std::string found;
  found = Verilated::commandArgsPlusMatch((std::string(name) + "=").c_str());
  return found.empty() ? "" : found.c_str() + strlen(name) + 2;
}
static uint64_t number(const char* name) { return strtoull(argument(name), nullptr, 10); }

enum Kind { COMMIT, STORED, LOADED, WOKEN, LEVEL };
enum { CONTEXTS = 32, BUCKETS = 256, OUTPUT_CYCLES = 20000 };

static uint32_t* ram;
static uint64_t cycle, randomState, lastChange, levelDue;
static uint32_t level, nextLevel, readCount, exitCode, faultPc, faultCause;
// Past 32 bits, it is not known.
static uint64_t faultAddress = 1ull << 32;
static bool fetchedEmptyVector;
static const char* ending;
static std::string console;
static FILE* trace;

static uint32_t draw(uint32_t below) {
  randomState = randomState * 6364136223846793005ull + 1442695040888963407ull;
  return (randomState >> 33) % below;
}

static void record(Kind kind, uint32_t context, uint32_t detail, uint32_t address, uint32_t value) {
  const uint32_t words[] = {uint32_t(cycle), kind | context << 3 | detail << 8, address, value};
  if (trace) fwrite(words, sizeof words, 1, trace);
}

static void flushConsole() {
  if (console.empty()) return;
  fputs("o ", stdout);
  for (unsigned char byte : console) printf("%02x", byte);
  putchar('\n');
  fflush(stdout);
  console.clear();
}

static void end(const char* reason) {
  if (!ending) ending = reason;
}

template <int WORDS>
struct Bus {
  struct Answer {
    uint64_t due;
    uint32_t words[WORDS];
  };
  std::deque<Answer> answers;
  uint32_t latency, jitter, stallPercent, gap;
  uint64_t freeAt = 0, reads = 0, writes = 0;
  bool ready = false;

  void configure(const std::string& name) {
    latency = number((name + "Latency").c_str());
    jitter = number((name + "Jitter").c_str());
    stallPercent = number("stallPercent");
    gap = number("gap");
  }

  void read(uint32_t address) {
    Answer answer = {cycle + latency + (jitter ? draw(jitter + 1) : 0), {}};
    if (address < MEMORY_BYTES) memcpy(answer.words, ram + address / 4 / WORDS * WORDS, sizeof answer.words);
    if (address == HOST + HOST_READ_COUNT) answer.words[address / 4 % WORDS] = (readCount++ & 255) * 0x01010101u;
    fetchedEmptyVector |= address == NORMAL_VECTOR || address == BOOT_VECTOR;
    answers.push_back(answer);
    reads++;
  }

  void write(uint32_t base, const void* data, uint64_t mask) {
    for (int at = 0; at < WORDS; at++, mask >>= 4) {
      if (!(mask & 15)) continue;
      uint32_t word, bits = 0, address = base / 4 / WORDS * WORDS * 4 + 4 * at;
      memcpy(&word, static_cast<const char*>(data) + 4 * at, 4);
      for (int byte = 0; byte < 4; byte++) bits |= (mask >> byte & 1) * 0xffu << 8 * byte;
      if (address < MEMORY_BYTES) ram[address / 4] = (ram[address / 4] & ~bits) | (word & bits);
      else writeDevice(address, word & bits);
    }
    writes++;
  }

  void writeDevice(uint32_t address, uint32_t value) {
    if (ending) return;
    switch (address - HOST) {
      case HOST_CONSOLE: console += char(value); break;
      case HOST_EXIT: exitCode = value, end("exit"); break;
      case HOST_FAULT_PC: faultPc = value; break;
      case HOST_FAULT_ADDRESS: faultAddress = value; break;
      case HOST_FAULT_CAUSE: faultCause = value, end("exception"); break;
      case HOST_INTERRUPT: nextLevel = value & 31, levelDue = cycle + (value >> 8); break;
      case HOST_DATA_LATENCY: latency = DATA_MAY_BE_LATE ? std::max(value, 1u) : 1; break;
      default: faultAddress = address, end("stray-store");
    }
  }

  // Takes this cycle's request, and returns the answer that is due in the next.
  bool step(bool valid, bool isWrite, uint32_t address, const void* data, uint64_t mask, void* answer) {
    if (valid && ready) {
      if (isWrite) write(address, data, mask);
      else read(address);
      freeAt = cycle + 1 + gap;
    }
    ready = cycle + 1 >= freeAt && (stallPercent == 0 || draw(100) >= stallPercent);
    if (answers.empty() || answers.front().due > cycle + 1) return false;
    memcpy(answer, answers.front().words, 4 * WORDS);
    answers.pop_front();
    return true;
  }
};

static uint32_t registers[CONTEXTS][64], lastPc[CONTEXTS], lastException[CONTEXTS];
static uint64_t retired[CONTEXTS], timeline[CONTEXTS][BUCKETS];
static int bucketShift = 2;

static void commit(uint32_t context, uint32_t pc, uint32_t index, uint32_t value, bool partial, uint32_t exception, bool waits) {
  record(COMMIT, context, index | partial << 6 | waits << 7 | exception << 8, pc, value);
  if (fetchedEmptyVector && lastException[context] && (pc == NORMAL_VECTOR || pc == BOOT_VECTOR) && !ending) {
    faultPc = lastPc[context], faultCause = lastException[context] << 2, end("exception");
  }
  lastPc[context] = pc;
  lastException[context] = exception;
  if (exception || (index && registers[context][index] != value)) lastChange = cycle;
  registers[context][index] = value;
  if (partial || exception || waits) return;
  retired[context]++;
  for (; cycle >> bucketShift >= BUCKETS; bucketShift++) {
    for (auto& row : timeline) {
      for (int at = 0; at < BUCKETS; at++) row[at] = at < BUCKETS / 2 ? row[2 * at] + row[2 * at + 1] : 0;
    }
  }
  timeline[context][cycle >> bucketShift]++;
}

template <typename T>
static void printList(const T* values, size_t count) {
  for (size_t at = 0; at < count; at++) printf(" %llu", static_cast<unsigned long long>(values[at]));
  putchar('\n');
}

#define STEP_BUS(bus)                                                                                            \
  model.bus##_response_valid = bus.step(model.bus##_request_valid, model.bus##_request_write,                     \
                                        model.bus##_request_address, &model.bus##_request_data,                   \
                                        model.bus##_request_mask, &model.bus##_response_data);                    \
  model.bus##_ready = bus.ready

#if DOUBLES
// The high half of a floating-point register is logged first, as a register of its own.
#define TAKE_HIGH_HALF(n)                                                                                        \
  if (model.commits_##n##_register >= FPR_BASE)                                                                  \
    commit(model.commits_##n##_context, model.commits_##n##_pc,                                                  \
           model.commits_##n##_register - FPR_BASE + FPR_HIGH_BASE, model.highHalves_##n, true, 0, false);
#else
#define TAKE_HIGH_HALF(n)
#endif

#define TAKE_COMMIT(n)                                                                                           \
  if (model.commits_##n##_valid) {                                                                               \
    TAKE_HIGH_HALF(n)                                                                                            \
    commit(model.commits_##n##_context, model.commits_##n##_pc, model.commits_##n##_register,                    \
           model.commits_##n##_value, model.commits_##n##_partial, model.commits_##n##_exception,                \
           model.commits_##n##_waits);                                                                           \
  }

int main(int argc, char** argv) {
  Verilated::commandArgs(argc, argv);
  Verilated::fatalOnError(false);
  ram = static_cast<uint32_t*>(calloc(MEMORY_BYTES, 1));
  FILE* image = fopen("image.bin", "rb");
  if (!ram || !image || !fread(ram, 4, MEMORY_BYTES / 4, image)) return 2;
  if (number("trace") && !(trace = fopen("trace.bin", "wb"))) return 2;
  randomState = number("seed");
  const uint64_t maxCycles = number("maxCycles"), idleCycles = number("idleCycles");
  Bus<INSTRUCTION_BUS_WORDS> instructionBus;
  Bus<DATA_BUS_WORDS> dataBus;
  instructionBus.configure("instruction");
  dataBus.configure("data");

  Vmodel model;
  const auto tick = [&model] {
    model.clk = 0;
    model.eval();
    model.clk = 1;
    model.eval();
  };
  model.instructionBus_ready = model.instructionBus_response_valid = 0;
  model.dataBus_ready = model.dataBus_response_valid = model.interruptLevel = 0;
  model.rst = 1;
  for (int edge = 0; edge < 4; edge++) tick();
  model.rst = 0;

  // The model's inputs pass a register, so what is set here reaches the core in the next cycle.
  for (; !ending; cycle++) {
    if (model.woken) record(WOKEN, 0, 0, 0, model.woken);
    if (model.loaded_valid) record(LOADED, model.loaded_context, 0, model.loaded_address, 0);
    if (model.stored_valid) {
      record(STORED, model.stored_context, model.stored_mask, model.stored_address, model.stored_data);
      if (model.stored_address >= MEMORY_BYTES) lastChange = cycle;
    }
#if DOUBLES
    if (model.storedNext_0_valid) record(STORED, model.stored_context, 15, model.storedNext_0_address, model.storedNext_0_data);
#endif
    EACH_COMMIT(TAKE_COMMIT)
    STEP_BUS(instructionBus);
    STEP_BUS(dataBus);
    if (level != nextLevel && cycle >= levelDue) record(LEVEL, 0, 0, 0, model.interruptLevel = level = nextLevel);
    tick();
    if (cycle % OUTPUT_CYCLES == 0) flushConsole();
    if (Verilated::gotError() || Verilated::gotFinish()) end("assertion");
    if (cycle + 1 >= maxCycles) end("cycle-limit");
    if (cycle - lastChange >= idleCycles) end("idle");
  }
  flushConsole();
  if (trace && fclose(trace)) return 2;
  const uint64_t figures[] = {cycle, exitCode, faultPc, faultAddress, faultCause, 1ull << bucketShift,
                              instructionBus.reads, dataBus.reads, dataBus.writes};
  printf("end %s", ending);
  printList(figures, sizeof figures / sizeof *figures);
  for (int context = 0; context < THREADS; context++) {
    printf("context %u %llu", lastPc[context], static_cast<unsigned long long>(retired[context]));
    printList(timeline[context], std::min<uint64_t>(BUCKETS, ((cycle - 1) >> bucketShift) + 1));
  }
  return 0;
}
