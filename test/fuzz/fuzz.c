/*
 * fuzz.c
 *	  libFuzzer's way in to the parsers: the geometry reader, the leaf tuple reader
 *	  and pmr_buffer's input.  The first byte chooses among them.
 */
#include "postgres.h"

#include "compat.h"
#include "linework/linework.h"
#include "postgis/probe.h"
#include "quadtree/divide.h"
#include "quadtree/row.h"

#include "server.h"

int LLVMFuzzerTestOneInput(const uint8 *data, size_t size);

/* Whatever is read as regular must survive being measured and divided. */
static void
fuzz_geometry(const uint8 *data, size_t size)
{
	struct varlena *value = palloc(VARHDRSZ + size);
	ItemPointerData tid = {{0, 1}, 1};
	PmrEntries part;
	PmrEntries *parts[PMR_LINKS] = {&part, &part, &part, &part, &part};
	PmrLinework linework;
	PmrRow row;

	SET_VARSIZE(value, VARHDRSZ + size);
	memcpy(VARDATA(value), data, size);
	pmr_row_init(&row);
	pmr_row_read(&row, &tid, PointerGetDatum(value), false);
	if (row.link == PMR_SRID_BOXES)
	{
		if (pmr_shapes_distance(&row.shape, &row.shape, INFINITY) != 0)
			abort();
		pmr_entries_init(&part);
		pmr_divide(&row.edges, &PMR_ROOT_BLOCK, parts);
	}
	pmr_linework_read(&linework, PointerGetDatum(value), true);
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

static void
fuzz_buffer(const uint8 *data, size_t size)
{
	char *text = memcpy(palloc0(size + 1), data, size);

	pmr_check_distance(pmr_parse_probe(text, PMR_ASK_NOTHING)->distance);
}

int
LLVMFuzzerTestOneInput(const uint8 *data, size_t size)
{
	static void (*const targets[])(const uint8 *, size_t) = {fuzz_geometry, fuzz_entry,
															 fuzz_buffer};

	if (size > 0 && setjmp(server_error) == 0)
		targets[data[0] % lengthof(targets)](data + 1, size - 1);
	server_free_all();
	return 0;
}
