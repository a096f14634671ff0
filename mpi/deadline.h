// MPI_Init waits for every rank, and some launchers never notice one that ended before it.
#pragma once

/** Ends the process with a message after this long, unless `liftDeadline` comes first. */
void setDeadline(double seconds);

void liftDeadline(void);
