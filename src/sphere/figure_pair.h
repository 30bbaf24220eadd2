/*
 * figure_pair.h
 *	  MinDist on the sphere, and Chan's filters ahead of it.
 *
 * Both figures must be regular.  Their trees are built here, if they turn out to be needed.
 */
#ifndef PMR_FIGURE_PAIR_H
#define PMR_FIGURE_PAIR_H

#include "sphere/figure.h"
#include "sphere/spheroid.h"

/*
 * Whether two figures are within a distance.  The answer is PMR_MAYBE only if their chord is
 * between chords.sure and chords.limit, or within PMR_LEAST_ERROR of one.
 */
extern PmrVerdict pmr_figures_within(PmrFigure *a, PmrFigure *b, PmrChords chords);

/*
 * The angle between two figures, in radians.  The limit is a chord.  If theirs is surely
 * longer, the result is infinity.
 */
extern double pmr_figures_angle(PmrFigure *a, PmrFigure *b, double limit);

#endif
