/*
 * server.c
 *	  Memory from malloc, so that ASan sees every overrun, and errors that unwind.
 */
#include "postgres.h"

#include "fmgr.h"
#include "miscadmin.h"
#include "storage/itemptr.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "postgis/postgis.h"

#include "server.h"

#define MAX_CHUNKS 100000

jmp_buf server_error;
MemoryContext CurrentMemoryContext;
volatile sig_atomic_t InterruptPending;

static void *chunks[MAX_CHUNKS];
static int nchunks;

static void **
chunk_of(void *pointer)
{
	for (int i = nchunks - 1; i >= 0; i--)
	{
		if (chunks[i] == pointer)
			return &chunks[i];
	}
	abort();
}

void
server_free_all(void)
{
	while (nchunks > 0)
		free(chunks[--nchunks]);
}

void *
palloc(Size size)
{
	if (nchunks == MAX_CHUNKS)
		abort();
	return chunks[nchunks++] = malloc(size);
}

void *
palloc0(Size size)
{
	return memset(palloc(size), 0, size);
}

void *
MemoryContextAllocHuge(MemoryContext context, Size size)
{
	return palloc(size);
}

void *
repalloc(void *pointer, Size size)
{
	void **chunk = chunk_of(pointer);

	return *chunk = realloc(pointer, size);
}

void *
repalloc_huge(void *pointer, Size size)
{
	return repalloc(pointer, size);
}

void
pfree(void *pointer)
{
	*chunk_of(pointer) = NULL;
	free(pointer);
}

bool
errstart(int elevel, const char *domain)
{
	longjmp(server_error, 1);
}

bool
errstart_cold(int elevel, const char *domain)
{
	longjmp(server_error, 1);
}

struct varlena *
pg_detoast_datum_packed(struct varlena *datum)
{
	return datum;
}

int32
ItemPointerCompare(ItemPointer arg1, ItemPointer arg2)
{
	return memcmp(arg1, arg2, sizeof(ItemPointerData));
}

Oid
pmr_geometry_type(void)
{
	return InvalidOid;
}

void
getTypeInputInfo(Oid type, Oid *typInput, Oid *typIOParam)
{
	*typInput = *typIOParam = InvalidOid;
}

/* PostGIS's own parser is not under test: its text stands for the geometry. */
Datum
OidInputFunctionCall(Oid functionId, char *str, Oid typioparam, int32 typmod)
{
	Size length = strlen(str);
	struct varlena *value = palloc(VARHDRSZ + length + 1);

	SET_VARSIZE(value, VARHDRSZ + length);
	memcpy(VARDATA(value), str, length + 1);
	return PointerGetDatum(value);
}
