/*
 * input.c
 *	  Checking a geometry's text or bytes before PostGIS parses them.
 *
 * PostGIS 3.3 crashes on WKB of no bytes, recurses without limit into nested
 * curved polygons, and searches beyond the end of "SRID=n" for its semicolon.  We
 * check just enough of the structure to rule those out, and leave the rest to it.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "postgis/input.h"
#include "postgis/postgis.h"

/* PostGIS has the same limit for the collections in WKB. */
#define MAX_NESTING 200

/* EWKB puts flags in a type's top four bits.  ISO's WKB adds 1000 for Z, and 2000 for M. */
#define WKB_HAS_Z 0x80000000
#define WKB_HAS_M 0x40000000
#define WKB_HAS_SRID 0x20000000
#define WKB_TYPE_MASK 0x0FFFFFFF

/* The types that hold vertices.  The others, up to the last of these, hold geometries. */
typedef enum WkbType
{
	WKB_POINT = 1,
	WKB_LINE = 2,
	WKB_POLYGON = 3,
	WKB_CIRCULAR_STRING = 8,
	WKB_TRIANGLE = 17
} WkbType;

typedef struct WkbReader
{
	const uint8 *position;
	Size remaining;
	bool little_endian;
	int sqlstate; /* for errors */
} WkbReader;

static void invalid(int sqlstate, const char *detail) pg_attribute_noreturn();

static void
invalid(int sqlstate, const char *detail)
{
	ereport(ERROR, errcode(sqlstate), errmsg("invalid geometry for type pmr_buffer"),
			errdetail_internal("%s", detail),
			sqlstate == ERRCODE_INVALID_BINARY_REPRESENTATION
				? errhint("Send the distance as a float8, and then the geometry as EWKB.")
				: errhint("Write the distance and then the geometry, as in '50;POINT(1 2)'."));
}

static const uint8 *
take_bytes(WkbReader *reader, uint64 count)
{
	const uint8 *bytes = reader->position;

	if (count > reader->remaining)
		invalid(reader->sqlstate, "The geometry is missing or cut short.");
	reader->position += count;
	reader->remaining -= count;
	return bytes;
}

static uint32
take_integer(WkbReader *reader)
{
	const uint8 *bytes = take_bytes(reader, sizeof(uint32));
	uint32 value = 0;

	for (int i = 0; i < 4; i++)
		value = value << 8 | bytes[reader->little_endian ? 3 - i : i];
	return value;
}

/*
 * Passes over one geometry, raising an error if it overruns the input or is nested
 * too deeply.  Returns false on meeting a type that we do not know.  PostGIS will
 * then either refuse that type, or be a later release that needs no such checks.
 */
static bool
skip_geometry(WkbReader *reader, int depth) /* NOLINT(misc-no-recursion) */
{
	uint8 byte_order = *take_bytes(reader, 1);
	uint32 flags;
	uint32 type;
	uint64 vertex_size = 2 * sizeof(float8);

	CHECK_FOR_INTERRUPTS();
	if (depth > MAX_NESTING)
		invalid(reader->sqlstate, "Its collections are nested too deeply.");
	if (byte_order > 1)
		invalid(reader->sqlstate, "Its byte order is neither 0 nor 1.");
	reader->little_endian = byte_order == 1;

	flags = take_integer(reader);
	type = flags & WKB_TYPE_MASK;
	if ((flags & WKB_HAS_Z) || type / 1000 == 1 || type / 1000 == 3)
		vertex_size += sizeof(float8);
	if ((flags & WKB_HAS_M) || type / 1000 >= 2)
		vertex_size += sizeof(float8);
	if (flags & WKB_HAS_SRID)
		take_integer(reader);

	type %= 1000;
	if (type < WKB_POINT || type > WKB_TRIANGLE)
		return false;
	if (type == WKB_POINT)
		take_bytes(reader, vertex_size);
	else if (type == WKB_LINE || type == WKB_CIRCULAR_STRING)
		take_bytes(reader, take_integer(reader) * vertex_size);
	else
	{
		for (uint32 members = take_integer(reader); members > 0; members--)
		{
			if (type == WKB_POLYGON || type == WKB_TRIANGLE)
				take_bytes(reader, take_integer(reader) * vertex_size);
			else if (!skip_geometry(reader, depth + 1))
				return false;
		}
	}
	return true;
}

static void
check_wkb(const char *bytes, Size length, int sqlstate)
{
	WkbReader reader = {
		.position = (const uint8 *) bytes, .remaining = length, .sqlstate = sqlstate};

	skip_geometry(&reader, 1);
}

static void
check_hex_wkb(const char *text)
{
	Size length = strlen(text);
	char *bytes;

	if (length % 2 != 0 || strspn(text, "0123456789ABCDEFabcdef") != length)
		invalid(ERRCODE_INVALID_TEXT_REPRESENTATION,
				"It begins with 0, but is not an even number of hexadecimal digits.");
	bytes = palloc(length / 2);
	check_wkb(bytes, hex_decode(text, length, bytes), ERRCODE_INVALID_TEXT_REPRESENTATION);
	pfree(bytes);
}

/* PostGIS reports bad input as an internal error.  This error callback corrects the SQLSTATE. */
static void
classify_error(void *sqlstate)
{
	if (geterrcode() == ERRCODE_INTERNAL_ERROR)
		errcode(*(int *) sqlstate);
}

Datum
pmr_geometry_from_text(const char *text)
{
	int sqlstate = ERRCODE_INVALID_TEXT_REPRESENTATION;
	ErrorContextCallback callback = {
		.previous = error_context_stack, .callback = classify_error, .arg = &sqlstate};
	const char *body = text;
	Oid input;
	Oid parameter;
	Datum geometry;

	if (pg_strncasecmp(text, "SRID=", strlen("SRID=")) == 0)
	{
		body = strchr(text, ';');
		if (body == NULL)
			invalid(sqlstate, "No semicolon follows the SRID.");
		body++;
	}
	if (*body == '\0')
		invalid(sqlstate, "The geometry is missing.");
	if (*body == '0')
		check_hex_wkb(body);

	getTypeInputInfo(pmr_geometry_type(), &input, &parameter);
	error_context_stack = &callback;
	/* PostGIS overwrites the semicolon, so it gets a copy. */
	geometry = OidInputFunctionCall(input, pstrdup(text), parameter, -1);
	error_context_stack = callback.previous;
	return geometry;
}

Datum
pmr_geometry_from_binary(const char *bytes, int length)
{
	int sqlstate = ERRCODE_INVALID_BINARY_REPRESENTATION;
	ErrorContextCallback callback = {
		.previous = error_context_stack, .callback = classify_error, .arg = &sqlstate};
	/* PostGIS reads a message from its start, wherever the cursor is. */
	StringInfoData message = {.data = palloc0(length + 1), .len = length, .maxlen = length + 1};
	Oid receive;
	Oid parameter;
	Datum geometry;

	check_wkb(bytes, length, sqlstate);
	memcpy(message.data, bytes, length);

	getTypeBinaryInputInfo(pmr_geometry_type(), &receive, &parameter);
	error_context_stack = &callback;
	geometry = OidReceiveFunctionCall(receive, &message, parameter, -1);
	error_context_stack = callback.previous;
	return geometry;
}
