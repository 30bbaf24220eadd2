/*
 * buffer.c
 *	  The type pmr_buffer.
 *
 * Its binary form is the distance, as a float8, and then the geometry as EWKB.
 */
#include "postgres.h"

#include "libpq/pqformat.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "postgis/input.h"
#include "postgis/probe.h"

static Datum
checked(PmrProbe *buffer)
{
	pmr_check_distance(buffer->distance);
	return PointerGetDatum(buffer);
}

PG_FUNCTION_INFO_V1(pmr_buffer);
Datum
pmr_buffer(PG_FUNCTION_ARGS)
{
	return checked(pmr_make_probe(PG_GETARG_DATUM(0), PG_GETARG_FLOAT8(1), PMR_ASK_EXACT));
}

PG_FUNCTION_INFO_V1(pmr_buffer_in);
Datum
pmr_buffer_in(PG_FUNCTION_ARGS)
{
	return checked(pmr_parse_probe(PG_GETARG_CSTRING(0), PMR_ASK_EXACT));
}

PG_FUNCTION_INFO_V1(pmr_buffer_out);
Datum
pmr_buffer_out(PG_FUNCTION_ARGS)
{
	PG_RETURN_CSTRING(pmr_format_probe(DatumGetPmrProbe(PG_GETARG_DATUM(0))));
}

PG_FUNCTION_INFO_V1(pmr_buffer_recv);
Datum
pmr_buffer_recv(PG_FUNCTION_ARGS)
{
	StringInfo message = (StringInfo) PG_GETARG_POINTER(0);
	double distance;
	int length;

	if (message->len - message->cursor < (int) sizeof(float8))
		ereport(ERROR, errcode(ERRCODE_INVALID_BINARY_REPRESENTATION),
				errmsg("invalid binary value for type pmr_buffer"),
				errdetail("The distance is missing or cut short."),
				errhint("Send the distance as a float8, and then the geometry as EWKB."));
	distance = pq_getmsgfloat8(message);
	length = message->len - message->cursor;
	return checked(pmr_make_probe(pmr_geometry_from_binary(pq_getmsgbytes(message, length), length),
								  distance, PMR_ASK_EXACT));
}

PG_FUNCTION_INFO_V1(pmr_buffer_send);
Datum
pmr_buffer_send(PG_FUNCTION_ARGS)
{
	const PmrProbe *buffer = DatumGetPmrProbe(PG_GETARG_DATUM(0));
	StringInfoData message;
	bytea *geometry;
	Oid send;
	bool is_varlena;

	getTypeBinaryOutputInfo(pmr_geometry_type(), &send, &is_varlena);
	geometry = OidSendFunctionCall(send, PointerGetDatum(buffer->geometry));
	pq_begintypsend(&message);
	pq_sendfloat8(&message, buffer->distance);
	pq_sendbytes(&message, VARDATA(geometry), VARSIZE(geometry) - VARHDRSZ);
	PG_RETURN_BYTEA_P(pq_endtypsend(&message));
}
