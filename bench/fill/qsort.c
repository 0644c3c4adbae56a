/* Sorts words with the library's qsort. */
#include "input.h"

#define WORDS 400

static char words[WORDS][16];

static int compare(const void *one, const void *other) { return strcmp(one, other); }

int main(void) {
  for (int i = 0; i < WORDS; i++)
    for (int at = 2 + draw() % 10; at >= 0; at--) words[i][at] = 'a' + draw() % 26;
  qsort(words, WORDS, sizeof words[0], compare);
  for (int i = 0; i < WORDS; i += 10) printf("%s\n", words[i]);
}
