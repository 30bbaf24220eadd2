/*
 * fuzz.c
 *	  libFuzzer's way in to the parsers: the geometry, geography and leaf tuple
 *	  readers, and the input functions of our types.  The first byte chooses among them.
 */
#include "postgres.h"

#include "compat.h"
#include "linework/linework.h"
#include "postgis/probe.h"
#include "quadtree/divide.h"
#include "quadtree/row.h"

#include "server.h"

int LLVMFuzzerTestOneInput(const uint8 *data, size_t size);

extern Datum pmr_buffer_in(PG_FUNCTION_ARGS);
extern Datum pmr_buffer_recv(PG_FUNCTION_ARGS);
extern Datum pmr_probe_in(PG_FUNCTION_ARGS);

/* Reads the bytes as a row, divides its entries if it has any, and returns the value. */
static Datum
read_row(PmrRow *row, PmrSpace space, const uint8 *data, size_t size)
{
	struct varlena *value = palloc(VARHDRSZ + size);
	ItemPointerData tid = {{0, 1}, 1};
	PmrEntries part;
	PmrEntries *parts[PMR_LINKS] = {&part, &part, &part, &part, &part};

	SET_VARSIZE(value, VARHDRSZ + size);
	memcpy(VARDATA(value), data, size);
	pmr_row_init(row, space);
	pmr_row_read(row, &tid, PointerGetDatum(value), false, PMR_FORMAT_VERSION);
	pmr_entries_init(&part);
	pmr_divide(&row->edges, &PMR_ROOT_BLOCK, parts);
	return PointerGetDatum(value);
}

/* Whatever is read as regular must also survive being measured. */
static void
fuzz_geometry(const uint8 *data, size_t size)
{
	PmrLinework linework;
	PmrRow row;
	Datum value = read_row(&row, PMR_SPACE_PLANE, data, size);

	if (row.link == PMR_SRID_BOXES && pmr_shapes_distance(&row.shape, &row.shape, INFINITY) != 0)
		abort();
	pmr_linework_read(&linework, value, PMR_READ_AS_STORED);
	pmr_linework_read(&linework, value, PMR_READ_AS_SHAPE);
}

static void
fuzz_geography(const uint8 *data, size_t size)
{
	PmrRow row;

	read_row(&row, PMR_SPACE_SPHERE, data, size);
}

/* The page code has checked the size against the line pointer. */
static void
fuzz_entry(const uint8 *data, size_t size)
{
	PmrLeaf *tuple = memcpy(palloc(size), data, size);
	PmrEntries list;

	if (size < sizeof(PmrLeaf))
		return;
	tuple->header.size = size;
	pmr_entries_init(&list);
	if (pmr_entries_decode(&list, tuple) &&
		pmr_entry_encode(&list, 0, palloc(size))->header.size != size)
		abort();
}

static const PmrProbe *
call_input(PGFunction function, void *input)
{
	LOCAL_FCINFO(call, 1);

	InitFunctionCallInfoData(*call, NULL, 1, InvalidOid, NULL, NULL);
	call->args[0] = (NullableDatum){PointerGetDatum(input), false};
	return (const PmrProbe *) DatumGetPointer(function(call));
}

static char *
as_text(const uint8 *data, size_t size)
{
	return memcpy(palloc0(size + 1), data, size);
}

static void
fuzz_buffer_text(const uint8 *data, size_t size)
{
	if (!(call_input(pmr_buffer_in, as_text(data, size))->distance >= 0))
		abort();
}

static void
fuzz_buffer_binary(const uint8 *data, size_t size)
{
	StringInfoData message = {.data = memcpy(palloc(size), data, size), .len = size};

	if (!(call_input(pmr_buffer_recv, &message)->distance >= 0) || message.cursor != message.len)
		abort();
}

static void
fuzz_probe_text(const uint8 *data, size_t size)
{
	call_input(pmr_probe_in, as_text(data, size));
}

int
LLVMFuzzerTestOneInput(const uint8 *data, size_t size)
{
	static void (*const targets[])(const uint8 *, size_t) = {fuzz_geometry,	   fuzz_entry,
															 fuzz_buffer_text, fuzz_buffer_binary,
															 fuzz_probe_text,  fuzz_geography};

	if (size > 0 && setjmp(server_error) == 0)
		targets[data[0] % lengthof(targets)](data + 1, size - 1);
	server_free_all();
	return 0;
}
