/*
 * probe.c
 *	  Making probes, and their text form: 'DISTANCE;GEOMETRY'.
 */
#include "postgres.h"

#include <ctype.h>

#include "utils/float.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "postgis/input.h"
#include "postgis/probe.h"

PmrProbe *
pmr_make_probe(Datum geometry, double distance, int ask)
{
	struct varlena *value = PG_DETOAST_DATUM_PACKED(geometry);
	Size length = VARSIZE_ANY_EXHDR(value);
	Size size = offsetof(PmrProbe, geometry) + VARHDRSZ + length;
	PmrProbe *probe = palloc(size);

	SET_VARSIZE(probe, size);
	probe->ask = ask;
	probe->distance = distance;
	SET_VARSIZE(probe->geometry, VARHDRSZ + length);
	memcpy(VARDATA(probe->geometry), VARDATA_ANY(value), length);
	if (PointerGetDatum(value) != geometry)
		pfree(value);
	return probe;
}

PmrProbe *
pmr_parse_probe(const char *text, int ask)
{
	char *end;
	double distance = strtod(text, &end);
	const char *rest = end;

	while (isspace((unsigned char) *rest))
		rest++;
	if (end == text || *rest != ';')
		ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
				errmsg("invalid input syntax for type pmr_buffer"),
				errdetail("It does not begin with a number and a semicolon."),
				errhint("Write the distance and then the geometry, as in '50;POINT(1 2)'."));
	do
		rest++;
	while (isspace((unsigned char) *rest));
	return pmr_make_probe(pmr_geometry_from_text(rest), distance, ask);
}

char *
pmr_format_probe(const PmrProbe *probe)
{
	Oid output;
	bool is_varlena;

	getTypeOutputInfo(pmr_geometry_type(), &output, &is_varlena);
	return psprintf("%s;%s", float8out_internal(probe->distance),
					OidOutputFunctionCall(output, PointerGetDatum(probe->geometry)));
}
