#ifndef UESA_SYSTEM_CLOCK_H
#define UESA_SYSTEM_CLOCK_H

// Returns seconds on a clock that never goes back.
double wall_clock(void);

#endif
