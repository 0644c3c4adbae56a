import { Assembler, barrel, Label } from "tactus/cpu";
import { describe, expect, test } from "vitest";
import { HOST, hostRegisters } from "../../../../generators/cpu/harness/host.js";
import { ownRegister, statusBits } from "../../../../generators/cpu/isa/control-registers.js";
import { exceptionCodes } from "../../../../generators/cpu/isa/operations.js";
import { runC } from "../../../support/programs.js";
import { eventsOf, programOf, runRandom, spacings, within } from "../threaded-runs.js";

const THREADS = 17;
const [plain, mup] = [barrel(), barrel({ preset: "mup" })];
const threads = Array.from({ length: THREADS }, (_, thread) => thread);

test("every commit of 17 threads matches the reference, and every instruction runs", async () => {
  const { unexecuted, exceptions } = await runRandom(plain, 3, 40);
  expect(unexecuted).toEqual([]);
  expect(exceptions).toEqual(expect.arrayContaining([11, 12, 13, 14, 15, 16, 17, 18, 19, 29, 30, 31]));
});

test("so it is behind the MUP's caches", () => runRandom(mup, 1, 15));

/** A chain of dependent instructions, a load and its use, a store and a taken branch. */
function busyLoop(code: Assembler, thread: number) {
  code.emit("ori", 4, 0, 0x1f00 + 4 * thread);
  const again = code.place();
  code.emit("lw", 5, 0, 4);
  code.emit("addiu", 5, 5, 3);
  code.emit("xor", 6, 5, 6);
  code.emit("sw", 5, 0, 4);
  code.emit("bne", 5, 0, again);
  code.emit("sllv", 7, 6, 5);
}

test("M1: the core commits in every cycle, and each thread in every 17th", async () => {
  const run = await eventsOf(plain, programOf(THREADS, busyLoop), 12_000);
  const steady = within(8000, 11_400);
  expect(run.commits.filter(steady)).toHaveLength(3400);
  for (const thread of threads) expect(spacings(run.of(thread).filter(steady))).toEqual([THREADS]);
});

test("M2: a thread that keeps missing costs the others no cycle, and stores once", async () => {
  const STORES = 150;
  const image = programOf(THREADS, (code, thread) => {
    if (thread < THREADS - 1) return busyLoop(code, thread);
    // Straight code misses on every word. The second line of each pair displaces the first, which is dirty.
    for (let step = 0; step < STORES; step++) {
      code.emit("addiu", 5, 5, 1);
      code.emit("sw", 5, 0x4000 + 4 * step, 0);
      code.emit("lw", 6, 0x6000 + 4 * step, 0);
    }
  });
  const run = await eventsOf(mup, image, 60_000, { latency: 25 });
  const steady = within(22_000, 40_000);
  for (const thread of threads.slice(0, -1)) expect(spacings(run.of(thread).filter(steady))).toEqual([THREADS]);
  const waits = spacings(run.of(THREADS - 1).filter(steady));
  expect(waits.filter((cycles) => cycles % THREADS !== 0)).toEqual([]);
  expect(Math.min(...waits)).toBeGreaterThan(THREADS);
  expect(run.events.filter((event) => event.kind === "stored" && event.context === THREADS - 1)).toHaveLength(STORES);
});

test.each([1, 8, 16])("M3: with %i threads held on misses, the others keep exactly their share", async (held) => {
  const image = programOf(THREADS, (code, thread) => {
    if (thread === 0) {
      code.constant(4, HOST);
      code.constant(5, 1_000_000);
      code.emit("sw", 5, hostRegisters.dataLatency, 4);
    } else if (thread <= held) {
      code.emit("ori", 4, 0, 150);
      code.emit("bgtz", 4, code.place());
      code.emit("addiu", 4, 4, -1);
      code.emit("lw", 5, 0x4000 + 4 * thread, 0);
    }
  });
  const { commits } = await eventsOf(mup, image, 27_000);
  expect(commits.filter(within(25_000, 25_000 + 100 * THREADS))).toHaveLength(100 * (THREADS - held));
});

describe("M4", () => {
  const [cause, pc, status, number] = [20, 21, 22, 26];
  const KERNEL = 1 << statusBits.useBase;
  const move = (code: Assembler, name: "mfc0" | "mtc0", register: number, own: Parameters<typeof ownRegister>[0]) => {
    code.emit("ori", number, 0, ownRegister(own));
    code.emit(name, register, number);
  };
  const setStatus = (code: Assembler, value: number) => {
    code.emit("ori", status, 0, value);
    move(code, "mtc0", status, "status");
  };

  /** Vectors and handlers. Each reads Cause and the PC; that of `syscall` then lets a `break` nest in it. */
  function withHandlers() {
    const code = new Assembler();
    const [start, skip, nest, resume] = [new Label(), new Label(), new Label(), new Label()];
    code.emit("j", start);
    for (let vector = 3; vector < 32; vector++) {
      code.padTo(16 * vector);
      code.emit("j", vector === exceptionCodes.systemCall ? nest : vector >= 28 ? resume : skip);
    }
    code.emit("sll", 0, 0, 0);
    const leave = (from: number) => {
      code.emit("addiu", 27, from, 4);
      move(code, "mtc0", 27, "exceptionPc");
      code.emit("eret");
    };
    code.place(skip);
    move(code, "mfc0", cause, "cause");
    move(code, "mfc0", pc, "exceptionPc");
    leave(pc);
    code.place(nest);
    move(code, "mfc0", cause, "cause");
    move(code, "mfc0", pc, "exceptionPc");
    code.emit("or", 23, pc, 0);
    setStatus(code, KERNEL);
    code.emit("break");
    leave(23);
    code.place(resume);
    code.emit("eret");
    code.place(start);
    return code;
  }

  test("each exception has its code and PC, nested ones unwind the mode stack, and no other thread notices", async () => {
    const expected: [code: number, pc: number][] = [];
    const image = programOf(
      THREADS,
      (code, thread) => {
        if (thread !== 5) return busyLoop(code, thread);
        const raise = (name: keyof typeof exceptionCodes, emit: () => void) => {
          expected.push([exceptionCodes[name], code.address]);
          emit();
        };
        code.emit("ori", 4, 0, 100);
        code.emit("bgtz", 4, code.place());
        code.emit("addiu", 4, 4, -1);
        setStatus(code, KERNEL);
        code.emit("lui", 4, 0x7fff);
        raise("misalignedLoad", () => code.emit("lw", 5, 2, 0));
        raise("misalignedStore", () => code.emit("sh", 5, 1, 0));
        raise("reservedInstruction", () => code.word(0xffffffff));
        raise("overflow", () => code.emit("add", 5, 4, 4));
        setStatus(code, KERNEL | (3 << statusBits.mode));
        raise("systemCall", () => code.emit("syscall"));
        expected.push([exceptionCodes.breakpoint, expect.any(Number)]);
        // Only a stack of three still knows that the thread came from user mode.
        raise("privilege", () => code.emit("mfc0", 5, number));
      },
      withHandlers(),
    );
    const run = await eventsOf(plain, image, 16_000);
    const valuesOf = (register: number) => run.of(5).flatMap((each) => (each.register === register ? each.value : []));
    expect(valuesOf(cause).map((value, index) => [value >> 2, valuesOf(pc)[index]])).toEqual(expected);
    const raised = run.commits.filter(({ exception }) => exception !== 0);
    expect(raised.map(({ context, exception }) => [context, exception])).toEqual(expected.map(([code]) => [5, code]));
    const meanwhile = within(raised[0]!.cycle, raised.at(-1)!.cycle);
    for (const thread of [4, 6, 16]) expect(spacings(run.of(thread).filter(meanwhile))).toEqual([THREADS]);
  });

  test("of 17 threads that listen, exactly one takes an interrupt, until its line is unmasked again", async () => {
    const LEVEL = 6;
    const unmask = (code: Assembler) => {
      code.emit("ori", 5, 0, 1 << LEVEL);
      move(code, "mtc0", 5, "interruptWait");
    };
    const image = programOf(
      THREADS,
      (code, thread) => {
        setStatus(code, KERNEL | (1 << statusBits.interruptsOn));
        if (thread !== 0) return;
        unmask(code);
        code.constant(4, HOST);
        code.constant(5, LEVEL | (2000 << 8));
        code.emit("sw", 5, hostRegisters.interrupt, 4);
        code.emit("ori", 4, 0, 250);
        code.emit("bgtz", 4, code.place());
        code.emit("addiu", 4, 4, -1);
        unmask(code);
      },
      withHandlers(),
    );
    const { commits } = await eventsOf(plain, image, 22_000);
    const taken = commits.filter(({ exception }) => exception !== 0);
    expect(taken.map(({ exception, value }) => [exception, value])).toEqual(Array(2).fill([0x1d, LEVEL]));
    expect(spacings(taken)[0]).toBeGreaterThan(5000);
  });
});

test("M5: 17 threads count under a lock that shares its cache line with the counter", async () => {
  const { stdout } = await runC(
    mup,
    `#include <rmt.h>
     #include <stdio.h>
     static struct { volatile int lock; char apart[8188]; volatile int count; } shared;
     static uint64_t stacks[RMT_THREADS][33];
     static void count(void *unused) {
       for (int round = 0; round < 10; round++) {
         while (__sync_lock_test_and_set(&shared.lock, 1)) continue;
         shared.count++;
         __sync_lock_release(&shared.lock);
       }
     }
     int main(void) {
       for (int id = 1; id < RMT_THREADS; id++) rmt_thread_create(id, 0, count, 0, stacks[id], sizeof stacks[id]);
       for (int id = 1; id < RMT_THREADS; id++) rmt_runth(id);
       count(0);
       for (int id = 1; id < RMT_THREADS; id++) rmt_thread_join(id);
       printf("%d", shared.count);
     }`,
    { maxCycles: 2_000_000 },
  );
  expect(stdout).toBe("170");
});

test("code that is rewritten runs once the data cache has been flushed", async () => {
  const { stdout } = await runC(
    mup,
    `#include <rmt.h>
     #include <stdio.h>
     static volatile uint32_t code[2] = {0x03e00008, 0x24020001}; /* jr $ra; li $v0, 1 */
     int main(void) {
       for (int round = 0; round < 3; round++, code[1]++) {
         rmt_write(RMT_DATA_CACHE + RMT_CACHE_FLUSH_ALL, 1);
         while (rmt_read(RMT_DATA_CACHE + RMT_CACHE_FLUSH)) continue;
         putchar('0' + ((int (*)(void))code)());
       }
     }`,
  );
  expect(stdout).toBe("123");
});
