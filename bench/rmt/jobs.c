/* Runs a job in each thread. The host fills in `plan`, and times the jobs by the marks that they leave in $k1. */
#include <rmt.h>
#include <stdlib.h>

#include "kernels.h"

struct phase {
  uint32_t kernel, rounds;
};

/* A job whose first phase has no rounds runs until the others have ended. */
struct job {
  uint32_t priority, rate_target, watched;
  struct phase phases[2];
};

volatile struct {
  uint32_t magic, threads, unfinished, writes[4][2];
  struct job jobs[8];
} plan = {0x504c414e};

#define MARK(number) __asm__ volatile("ori $27, $0, " #number : : : "memory")

static struct space *space_of(uint32_t id) { return (struct space *)((id + 1) * 0x100000 + id * 0x200); }

static void show_rate(uint32_t id) {
  uint32_t state = rmt_read(RMT_RATE_STATE + id), backlog = rmt_read(RMT_RATE_BACKLOG + id);
  __asm__ volatile("move $26, %0\n\tmove $26, %1" : : "r"(state), "r"(backlog));
}

static void work(void *argument) {
  uint32_t id = (uint32_t)argument;
  struct job job = plan.jobs[id];
  struct space *space = space_of(id);
  space->seed = 2463534242u;
  for (int phase = 0; phase < 2; phase++) kernels[job.phases[phase].kernel](space);
  rmt_chgpr(id, job.priority);
  rmt_barrier(0, plan.threads);
  if (job.rate_target) rmt_write(RMT_OWN_RATE_TARGET, job.rate_target);
  MARK(1001);
  while (job.phases[0].rounds == 0) kernels[job.phases[0].kernel](space);
  for (int phase = 0; phase < 2; phase++) {
    for (uint32_t round = 0; round < job.phases[phase].rounds; round++) {
      kernels[job.phases[phase].kernel](space);
      if (job.watched) show_rate(id);
    }
    MARK(1002);
  }
  if (job.rate_target) rmt_write(RMT_OWN_RATE_TARGET, 0);
  if (__sync_sub_and_fetch(&plan.unfinished, 1) == 0) exit(0);
  rmt_stopslf();
}

int main(void) {
  for (int at = 0; at < 4 && plan.writes[at][0]; at++) rmt_write(plan.writes[at][0], plan.writes[at][1]);
  for (uint32_t id = 1; id < plan.threads; id++) {
    if (!rmt_thread_create(id, 0, work, (void *)id, space_of(id)->stack, sizeof space_of(id)->stack)) return 1;
  }
  for (uint32_t id = 1; id < plan.threads; id++) rmt_runth(id);
  work(0);
  return 1;
}
