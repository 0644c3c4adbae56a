/* What the two nodes share. */
#include <link.h>

enum { DRIVE = 1, CONTROLLER = 2, CABLE = 1 };
enum { PERIOD_CYCLES = 5000, FULL_DUTY = 256, COUNTS_PER_PERIOD = 150 };

/* Sets the link up, starts the lower threads, and returns the header of the loop's events. */
uint32_t start_node(unsigned self, unsigned other);
