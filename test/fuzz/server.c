/*
 * server.c
 *	  Memory from malloc, so that ASan sees every overrun, and errors that unwind.
 */
#include "postgres.h"

#include <strings.h>

#include "fmgr.h"
#include "libpq/pqformat.h"
#include "miscadmin.h"
#include "port/pg_bswap.h"
#include "storage/itemptr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "postgis/postgis.h"

#include "server.h"

#define MAX_CHUNKS 100000

jmp_buf server_error;
MemoryContext CurrentMemoryContext;
ErrorContextCallback *error_context_stack;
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
	error_context_stack = NULL;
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

void
getTypeBinaryInputInfo(Oid type, Oid *typReceive, Oid *typIOParam)
{
	*typReceive = *typIOParam = InvalidOid;
}

char *
pstrdup(const char *in)
{
	return memcpy(palloc(strlen(in) + 1), in, strlen(in) + 1);
}

int
pg_strncasecmp(const char *s1, const char *s2, size_t n)
{
	return strncasecmp(s1, s2, n);
}

uint64
hex_decode(const char *src, size_t len, char *dst)
{
	for (size_t i = 0; i < len; i += 2)
		dst[i / 2] = (char) strtol((char[]){src[i], src[i + 1], '\0'}, NULL, 16);
	return len / 2;
}

/* Unlike the server's, these two leave it to ASan to notice a read beyond the message. */
const char *
pq_getmsgbytes(StringInfo msg, int datalen)
{
	msg->cursor += datalen;
	return msg->data + msg->cursor - datalen;
}

float8
pq_getmsgfloat8(StringInfo msg)
{
	uint64 bits;
	float8 value;

	memcpy(&bits, pq_getmsgbytes(msg, sizeof(bits)), sizeof(bits));
	bits = pg_ntoh64(bits);
	memcpy(&value, &bits, sizeof(value));
	return value;
}

/*
 * PostGIS's parsers are not under test here, so their input stands for the
 * geometry.  But they must never be given what would crash the real ones.
 */
static Datum
as_geometry(const char *bytes, Size length)
{
	struct varlena *value = palloc(VARHDRSZ + length);

	if (length == 0)
		abort();
	SET_VARSIZE(value, VARHDRSZ + length);
	memcpy(VARDATA(value), bytes, length);
	return PointerGetDatum(value);
}

Datum
OidInputFunctionCall(Oid functionId, char *str, Oid typioparam, int32 typmod)
{
	if (strncasecmp(str, "SRID=", strlen("SRID=")) == 0 && strchr(str, ';') == NULL)
		abort();
	return as_geometry(str, strlen(str));
}

Datum
OidReceiveFunctionCall(Oid functionId, StringInfo buf, Oid typioparam, int32 typmod)
{
	return as_geometry(buf->data, buf->len);
}
