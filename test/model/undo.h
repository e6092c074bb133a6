/*
 * undo.h
 *	  Takes back all that the model's programs and SQL have done.
 */
#ifndef UNDO_H
#define UNDO_H

#include "workload.h"

/*
 * Turns history on, and runs the scenario.  Then an undo that is killed must change nothing, one
 * that ends must give back the tables as they were, and undoing that must bring the work back.
 */
extern void undo_workload(const Scenario *scenario, int steps);

#endif
