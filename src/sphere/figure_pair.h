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

/* Whether two figures are within a distance.  It is maybe only between the two chords. */
extern PmrVerdict pmr_figures_within(PmrFigure *a, PmrFigure *b, PmrChords chords);

/* The angle between two figures, or infinity if their chord is surely more than the limit. */
extern double pmr_figures_angle(PmrFigure *a, PmrFigure *b, double limit);

#endif
