/*
 * lines.c
 *	  Finding a relation's geometry column, and fetching its segments.
 */
#include "postgres.h"

#include "access/relation.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "api/lines.h"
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

	/* A generic plan must not be forced, as Citus can make none for a table of several shards. */
	SPIPlanPtr plan = SPI_prepare_cursor(query, nargs, types, CURSOR_OPT_NO_SCROLL);

	if (plan == NULL)
		elog(ERROR, "could not prepare \"%s\": %s", query, SPI_result_code_string(SPI_result));
	return plan;
}

void
pmr_lines_open(PmrLines *lines, Oid oid, const char *column)
{
	Relation relation = relation_open(oid, AccessShareLock);
	const char *ours = pmr_quoted_schema(pmr_extension_schema("pmr"));
	const char *table = quote_qualified_identifier(
		get_namespace_name(RelationGetNamespace(relation)), RelationGetRelationName(relation));

	/* Without the cast, a user's own function or operator on a domain could be chosen. */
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

/* The row is read as the index reads it, so that every window that meets a segment finds it. */
static void
add_segments(PmrLines *lines, Datum geometry, PmrPoints *segments)
{
	MemoryContext caller = MemoryContextSwitchTo(lines->scratch);
	PmrLinework linework;

	pmr_linework_read(&linework, geometry, PMR_READ_AS_SHAPE);
	MemoryContextSwitchTo(caller);
	for (const PmrLine *line = linework.lines; line < linework.lines + linework.nlines; line++)
	{
		for (int i = 0; i < line->nvertices - 1; i++)
			pmr_points_add_segment(segments, line->vertices[i], line->vertices[i + 1]);
	}
	MemoryContextReset(lines->scratch);
}

void
pmr_lines_near(PmrLines *lines, Datum area, double distance, PmrPoints *segments)
{
	Datum arguments[] = {area, Float8GetDatum(distance)};
	Portal cursor = SPI_cursor_open(NULL, lines->near, arguments, NULL, true);

	do
	{
		SPI_cursor_fetch(cursor, true, ROWS_PER_FETCH);
		for (uint64 i = 0; i < SPI_processed; i++)
		{
			bool isnull;

			add_segments(lines,
						 SPI_getbinval(SPI_tuptable->vals[i], SPI_tuptable->tupdesc, 1, &isnull),
						 segments);
		}
		SPI_freetuptable(SPI_tuptable);
	} while (SPI_processed == ROWS_PER_FETCH);
	SPI_cursor_close(cursor);
}
