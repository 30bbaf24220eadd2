/*
 * probe.h
 *	  The values that an index search compares rows with.
 *
 * The SQL types pmr_buffer and pmr_probe share one layout: a geometry, a
 * distance, and for pmr_probe the PostGIS function whose answer is wanted.  Users
 * can store a pmr_buffer in a table, so this layout must not change.
 *
 * The planner makes a pmr_probe to carry a condition into a bitmap scan, but only in
 * a database that has no pmr_condition because it has not run ALTER EXTENSION UPDATE.
 */
#ifndef PMR_PROBE_H
#define PMR_PROBE_H

#include "geom/mindist.h"
#include "postgis/postgis.h"

/* What a pmr_probe asks of a row.  The numbers appear in its text form. */
typedef enum PmrQuestion
{
	PMR_ASK_EXACT = 0,		/* a pmr_buffer, which has pmr's exact answer */
	PMR_ASK_INTERSECTS = 1, /* ST_Intersects */
	PMR_ASK_DWITHIN = 2,	/* ST_DWithin */
	PMR_ASK_BELOW = 3,		/* ST_Distance < distance */
	PMR_ASK_AT_MOST = 4,	/* ST_Distance <= distance */
	PMR_ASK_DISTANCE = 5	/* ST_Distance itself, to order by */
} PmrQuestion;

/* Added to a question when the row is the function's second argument. */
#define PMR_ASK_COMMUTED 8

/* Added when the original clause runs afterwards, so any superset of its rows will do. */
#define PMR_ASK_CANDIDATES 16

/* Every question, with its flags, is below this. */
#define PMR_ASK_LIMIT 32

typedef struct PmrProbe
{
	int32 vl_len_;
	int32 ask; /* a PmrQuestion, and its flags */
	float8 distance;
	char geometry[FLEXIBLE_ARRAY_MEMBER]; /* a varlena, with a four-byte header */
} PmrProbe;

#define DatumGetPmrProbe(datum) ((PmrProbe *) PG_DETOAST_DATUM(datum))

static inline PmrQuestion
pmr_question(int ask)
{
	return ask & (PMR_ASK_COMMUTED - 1);
}

static inline PmrArbiter
pmr_ask_arbiter(int ask)
{
	return pmr_question(ask) == PMR_ASK_EXACT ? PMR_BY_EXACT : PMR_BY_POSTGIS;
}

/* Copies the geometry, which may be toasted.  The distance and question are not checked. */
extern PmrProbe *pmr_make_probe(Datum geometry, double distance, int ask);

/*
 * From and to the text form, 'DISTANCE;GEOMETRY'.  The geometry may be in any form that
 * PostGIS reads.
 */
extern PmrProbe *pmr_parse_probe(const char *text, int ask);
extern char *pmr_format_probe(const PmrProbe *probe);

#endif
