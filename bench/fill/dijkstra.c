/* Shortest paths in a dense graph, with a linked queue of the nodes to visit. */
#include "input.h"

#define NODES 48

struct visit {
  int node, distance;
  struct visit *next;
};

static int cost[NODES][NODES];
static struct { int distance, previous; } best[NODES];

static void append(struct visit **queue, int node, int distance) {
  while (*queue) queue = &(*queue)->next;
  *queue = malloc(sizeof **queue);
  **queue = (struct visit){node, distance, 0};
}

static void find_paths(int start) {
  struct visit *queue = 0;
  for (int i = 0; i < NODES; i++) best[i].distance = i == start ? 0 : 1 << 30;
  append(&queue, start, 0);
  while (queue) {
    struct visit now = *queue;
    free(queue);
    queue = now.next;
    for (int to = 0; to < NODES; to++) {
      int distance = now.distance + cost[now.node][to];
      if (distance >= best[to].distance) continue;
      best[to].distance = distance, best[to].previous = now.node;
      append(&queue, to, distance);
    }
  }
}

int main(void) {
  for (int i = 0; i < NODES * NODES; i++) cost[i / NODES][i % NODES] = 1 + draw() % 99;
  for (int start = 0; start < 4; start++) {
    find_paths(start);
    printf("%d through %d\n", best[NODES - 1].distance, best[NODES - 1].previous);
  }
}
