/*
 * lines.c
 *	  Finding a relation's geometry column, and fetching its segments.
 */
#include "postgres.h"

#include "access/relation.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "api/lines.h"
#include "geom/mindist.h"
#include "linework/linework.h"
#include "postgis/extension.h"
#include "postgis/postgis.h"

#define ROWS_PER_FETCH 100

const char *
pmr_quoted_schema(Oid schema)
{
	return quote_identifier(get_namespace_name(schema));
}

static const char *
geometry_column(Relation relation, const char *wanted)
{
	const char *table = RelationGetRelationName(relation);
	const char *found = NULL;
	StringInfoData all;
	int count = 0;

	initStringInfo(&all);
	for (int i = 0; i < RelationGetNumberOfAttributes(relation); i++)
	{
		Form_pg_attribute column = TupleDescAttr(RelationGetDescr(relation), i);
		const char *name = NameStr(column->attname);

		if (column->attisdropped || getBaseType(column->atttypid) != pmr_geometry_type())
			continue;
		appendStringInfo(&all, "%s%s", count++ > 0 ? ", " : "", quote_literal_cstr(name));
		if (wanted == NULL || strcmp(name, wanted) == 0)
			found = name;
	}

	if (count == 0)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
				errmsg("relation \"%s\" has no geometry column", table),
				errhint("Pass a table or view with a column of type geometry."));
	if (found == NULL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
				errmsg("relation \"%s\" has no geometry column \"%s\"", table, wanted),
				errhint("Pass one of these as geom_column: %s.", all.data));
	if (wanted == NULL && count > 1)
		ereport(ERROR, errcode(ERRCODE_AMBIGUOUS_COLUMN),
				errmsg("relation \"%s\" has several geometry columns", table),
				errhint("Pass one of these as geom_column: %s.", all.data));
	return quote_identifier(found);
}

static SPIPlanPtr
prepare(const char *query, int nargs)
{
	Oid types[] = {pmr_geometry_type(), FLOAT8OID};
	SPIPlanPtr plan =
		SPI_prepare_cursor(query, nargs, types, CURSOR_OPT_GENERIC_PLAN | CURSOR_OPT_NO_SCROLL);

	if (plan == NULL)
		elog(ERROR, "could not prepare \"%s\": %s", query, SPI_result_code_string(SPI_result));
	return plan;
}

/* The column may be NULL if there is only one. */
void
pmr_lines_open(PmrLines *lines, Oid oid, const char *column)
{
	Relation relation = relation_open(oid, AccessShareLock);
	const char *ours = pmr_quoted_schema(pmr_extension_schema("pmr"));
	const char *table = quote_qualified_identifier(
		get_namespace_name(RelationGetNamespace(relation)), RelationGetRelationName(relation));

	/* The cast gets past a domain, for which someone might have defined a closer match. */
	column = psprintf("%s::%s.geometry", geometry_column(relation, column),
					  pmr_quoted_schema(pmr_postgis_schema()));
	lines->nearest = prepare(
		psprintf("SELECT %s OPERATOR(%s.<~>) $1 FROM %s ORDER BY 1 LIMIT 1", column, ours, table),
		1);
	lines->near = prepare(
		psprintf("SELECT %s FROM %s WHERE %s.pmr_dwithin(%s, $1, $2)", column, table, ours, column),
		2);
	lines->scratch =
		AllocSetContextCreate(CurrentMemoryContext, "pmr lines", ALLOCSET_DEFAULT_SIZES);
	relation_close(relation, NoLock);
}

/* The distance to the nearest row.  Returns false if no row has one. */
bool
pmr_lines_distance(PmrLines *lines, Datum point, double *distance)
{
	bool isnull = true;

	if (SPI_execute_plan(lines->nearest, &point, NULL, true, 0) != SPI_OK_SELECT)
		elog(ERROR, "could not find the nearest line");
	if (SPI_processed > 0)
		*distance =
			DatumGetFloat8(SPI_getbinval(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1, &isnull));
	return !isnull;
}

static void
add_near_segments(PmrLines *lines, Datum geometry, const PmrShape *area, double distance,
				  PmrPoints *segments)
{
	MemoryContext caller = MemoryContextSwitchTo(lines->scratch);
	PmrLinework linework;

	pmr_linework_read(&linework, geometry, false);
	MemoryContextSwitchTo(caller);
	for (int i = 0; i < linework.nlines; i++)
	{
		const PmrLine *line = &linework.lines[i];
		PmrBox box = pmr_box_of(line->vertices, line->sequence.count);
		PmrRadius radius =
			pmr_radius(PMR_BY_EXACT, distance, pmr_boxes_magnitude(&box, &area->box));

		for (const PmrPoint *v = line->vertices; v < line->vertices + line->sequence.count - 1; v++)
		{
			PmrPoint ends[2];

			CHECK_FOR_INTERRUPTS();
			box = pmr_box_of(v, 2);
			if (pmr_box_gap2(&box, &area->box) > radius.limit2 ||
				pmr_run_within(area, v, 2, &radius) == PMR_NO)
				continue;
			ends[0] = pmr_weld(&lines->welder, v[0]);
			ends[1] = pmr_weld(&lines->welder, v[1]);
			if (!pmr_same_point(ends[0], ends[1]))
			{
				pmr_points_add(segments, ends[0]);
				pmr_points_add(segments, ends[1]);
			}
		}
	}
	MemoryContextReset(lines->scratch);
}

/* Adds at least the segments that, once welded, have a length and are within the distance. */
void
pmr_lines_near(PmrLines *lines, Datum area, double distance, PmrPoints *segments)
{
	double radius = distance + 4 * lines->welder.tolerance;
	Datum arguments[] = {area, Float8GetDatum(radius)};
	Portal cursor = SPI_cursor_open(NULL, lines->near, arguments, NULL, true);
	PmrShape shape;

	pmr_shape_init(&shape);
	pmr_shape_read(&shape, area);
	pmr_require_regular(&shape);
	do
	{
		SPI_cursor_fetch(cursor, true, ROWS_PER_FETCH);
		for (uint64 i = 0; i < SPI_processed; i++)
		{
			bool isnull;

			add_near_segments(
				lines, SPI_getbinval(SPI_tuptable->vals[i], SPI_tuptable->tupdesc, 1, &isnull),
				&shape, radius, segments);
		}
		SPI_freetuptable(SPI_tuptable);
	} while (SPI_processed == ROWS_PER_FETCH);
	SPI_cursor_close(cursor);
	pmr_shape_free(&shape);
}
