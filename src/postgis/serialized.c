/*
 * serialized.c
 *	  Reading and writing PostGIS's serialized geometry.
 */
#include "postgres.h"

#include "fmgr.h"
#include "miscadmin.h"

#include "compat.h"
#include "geom/exact.h"
#include "postgis/serialized.h"

#define FLAG_Z 0x01
#define FLAG_M 0x02
#define FLAG_BOX 0x04
#define FLAG_GEODETIC 0x08
#define FLAG_EXTENDED 0x10 /* in version 2 only: eight more bytes of flags follow */
#define FLAG_VERSION_2 0x40

#define SRID_BITS 21

static void truncated(void) pg_attribute_noreturn();

static void
truncated(void)
{
	ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED), errmsg("geometry value is damaged"),
			errdetail("It is shorter than its contents require."),
			errhint("Restore the row from a backup, or replace its geometry."));
}

void
pmr_read_header(const struct varlena *value, PmrHeader *header)
{
	const uint8 *bytes = (const uint8 *) VARDATA_ANY(value);
	Size length = VARSIZE_ANY_EXHDR(value);
	int box_offset;
	int32 srid;
	uint8 flags;

	if (length < 4)
		truncated();
	srid = ((bytes[0] << 16) | (bytes[1] << 8) | bytes[2]) & ((1 << SRID_BITS) - 1);
	flags = bytes[3];
	header->srid = srid >= 1 << (SRID_BITS - 1) ? srid - (1 << SRID_BITS) : srid;
	header->has_z = (flags & FLAG_Z) != 0;
	header->has_m = (flags & FLAG_M) != 0;
	header->has_box = (flags & (FLAG_BOX | FLAG_GEODETIC)) == FLAG_BOX;
	header->has_geodetic_box = (flags & FLAG_BOX) && (flags & FLAG_GEODETIC);

	box_offset = (flags & FLAG_VERSION_2) && (flags & FLAG_EXTENDED) ? 12 : 4;
	header->size = box_offset;
	if (flags & FLAG_BOX)
		header->size += 8 * (flags & FLAG_GEODETIC ? 3 : 2 + header->has_z + header->has_m);
	if (length < header->size)
		truncated();

	if (header->has_box)
	{
		float4 sides[4];

		memcpy(sides, bytes + box_offset, sizeof(sides));
		header->box = (PmrBox){{sides[0], sides[2]}, {sides[1], sides[3]}};
	}
}

void
pmr_peek_header(Datum geometry, PmrHeader *header)
{
	struct varlena *value = (struct varlena *) DatumGetPointer(geometry);

	if (VARATT_IS_EXTERNAL(value) || VARATT_IS_COMPRESSED(value))
	{
		value = pg_detoast_datum_slice(value, 0, PMR_MAX_HEADER_SIZE);
		pmr_read_header(value, header);
		pfree(value);
	}
	else
		pmr_read_header(value, header);
}

void
pmr_check_same_srid(int32 a, int32 b)
{
	if (a != b)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("operation on mixed SRID geometries (%d != %d)", a, b),
				errhint("Bring both to one SRID with ST_Transform or ST_SetSRID."));
}

static inline const char *
take(PmrReader *reader, uint64 size)
{
	const char *start = reader->position;

	if (size > (uint64) (reader->end - start))
		truncated();
	reader->position += size;
	return start;
}

static inline uint32
word_at(const char *words, uint32 index)
{
	uint32 word;

	memcpy(&word, words + (Size) index * sizeof(word), sizeof(word));
	return word;
}

void
pmr_reader_begin(PmrReader *reader, const struct varlena *value)
{
	pmr_read_header(value, &reader->header);
	reader->position = VARDATA_ANY(value) + reader->header.size;
	reader->end = VARDATA_ANY(value) + VARSIZE_ANY_EXHDR(value);
	reader->met_curve = reader->met_empty = reader->met_facets = false;
	reader->path = NULL;
	reader->depth = 0;
	reader->members_left = 1;
	reader->rings = reader->next_ring = 0;
}

void
pmr_reader_track_path(PmrReader *reader)
{
	reader->path_capacity = 8;
	reader->path = palloc(reader->path_capacity * sizeof(PmrNesting));
}

static void
advance_path(PmrReader *reader)
{
	while (reader->depth > 0)
	{
		PmrNesting *innermost = &reader->path[reader->depth - 1];

		if (innermost->member++ < innermost->members)
			break;
		reader->depth--;
	}
}

static void
enter_collection(PmrReader *reader, uint32 members)
{
	reader->members_left += members;
	if (reader->path == NULL)
		return;
	if (reader->depth == reader->path_capacity)
	{
		reader->path_capacity *= 2;
		reader->path = repalloc(reader->path, reader->path_capacity * sizeof(PmrNesting));
	}
	reader->path[reader->depth++] = (PmrNesting){.member = 0, .members = members};
}

/* Returns whether there are any vertices. */
static inline bool
take_sequence(PmrReader *reader, PmrSequence *sequence, PmrType type, uint32 ring, uint32 count)
{
	sequence->type = type;
	sequence->ring = ring;
	sequence->stride = sizeof(double) * (2 + reader->header.has_z + reader->header.has_m);
	sequence->data = take(reader, (uint64) count * sequence->stride);
	sequence->count = count;
	reader->met_empty |= count == 0;
	return count > 0;
}

/*
 * Each member begins with two words, its type and a count.  A point, line or triangle then
 * has its vertices.  A polygon has its rings' sizes, padded to 8 bytes, and then their
 * vertices.  A collection's members simply follow it, so one count of the members still to
 * come takes the place of recursion.
 */
bool
pmr_reader_next(PmrReader *reader, PmrSequence *sequence)
{
	for (;;)
	{
		const char *member;
		uint32 type;
		uint32 count;

		CHECK_FOR_INTERRUPTS();
		if (reader->next_ring < reader->rings)
		{
			uint32 ring = reader->next_ring++;

			/* Without a shell the polygon is empty, whatever follows. */
			if (take_sequence(reader, sequence, PMR_TYPE_POLYGON, ring,
							  word_at(reader->ring_sizes, ring)) &&
				word_at(reader->ring_sizes, 0) > 0)
				return true;
			continue;
		}
		if (reader->members_left == 0)
			return false;

		reader->members_left--;
		advance_path(reader);
		member = take(reader, 8);
		type = word_at(member, 0);
		count = word_at(member, 1);
		reader->met_empty |= count == 0;
		reader->met_facets |= type >= PMR_TYPE_POLYHEDRAL;

		switch (type)
		{
			case PMR_TYPE_POINT:
			case PMR_TYPE_LINE:
			case PMR_TYPE_TRIANGLE:
				if (take_sequence(reader, sequence, type, 0,
								  type == PMR_TYPE_POINT ? Min(count, 1) : count))
					return true;
				break;
			case PMR_TYPE_POLYGON:
				reader->ring_sizes = take(reader, TYPEALIGN64(8, (uint64) count * sizeof(uint32)));
				reader->rings = count;
				reader->next_ring = 0;
				break;
			case PMR_TYPE_MULTIPOINT:
			case PMR_TYPE_MULTILINE:
			case PMR_TYPE_MULTIPOLYGON:
			case PMR_TYPE_COLLECTION:
			case PMR_TYPE_POLYHEDRAL:
			case PMR_TYPE_TIN:
				enter_collection(reader, count);
				break;
			default:
				reader->met_curve = true;
				reader->members_left = 0;
				return false;
		}
	}
}

bool
pmr_sequence_copy(const PmrSequence *sequence, PmrPoint *out)
{
	double least = INFINITY;
	double sum = 0;

	/* The sum catches NaN and large values at once.  Few sequences need the second look. */
	for (int i = 0; i < sequence->count; i++)
	{
		PmrPoint p = pmr_sequence_point(sequence, i);
		double x = fabs(p.x);
		double y = fabs(p.y);
		double smaller = Min(x, y);

		out[i] = p;
		least = Min(least, smaller);
		sum += x + y;
	}
	if (sum < PMR_MAX_COORDINATE && least >= PMR_MIN_COORDINATE)
		return true;
	for (int i = 0; i < sequence->count; i++)
	{
		if (!pmr_is_regular(out[i].x) || !pmr_is_regular(out[i].y))
			return false;
	}
	return true;
}

void
pmr_sequence_interpolate(const PmrSequence *sequence, int index, double fraction,
						 double ordinates[PMR_MAX_ORDINATES])
{
	int count = sequence->stride / sizeof(double);
	double ends[2 * PMR_MAX_ORDINATES];

	Assert(index >= 0 && index < sequence->count - 1);
	memcpy(ends, pmr_sequence_vertex(sequence, index), 2 * sequence->stride);
	for (int i = 0; i < count; i++)
		ordinates[i] = pmr_interpolate(ends[i], ends[count + i], fraction);
}

void
pmr_write_header(StringInfo out, const PmrHeader *like)
{
	uint32 srid = (uint32) like->srid & ((1 << SRID_BITS) - 1);
	uint8 bytes[VARHDRSZ + 4] = {0};

	bytes[VARHDRSZ] = srid >> 16;
	bytes[VARHDRSZ + 1] = (srid >> 8) & 0xFF;
	bytes[VARHDRSZ + 2] = srid & 0xFF;
	bytes[VARHDRSZ + 3] = FLAG_VERSION_2 | (like->has_z ? FLAG_Z : 0) | (like->has_m ? FLAG_M : 0);
	resetStringInfo(out);
	appendBinaryStringInfo(out, (char *) bytes, sizeof(bytes));
}

void
pmr_write_geodetic_header(StringInfo out, const PmrHeader *like, bool boxed)
{
	static const float4 sides[] = {-1, 1, -1, 1, -1, 1};

	pmr_write_header(out, like);
	out->data[out->len - 1] |= FLAG_GEODETIC | (boxed ? FLAG_BOX : 0);
	if (boxed)
		appendBinaryStringInfo(out, (const char *) sides, sizeof(sides));
}

void
pmr_write_member(StringInfo out, PmrType type, uint32 count)
{
	uint32 words[2] = {type, count};

	appendBinaryStringInfo(out, (char *) words, sizeof(words));
}

void
pmr_write_simple(StringInfo out, PmrType type, const PmrPoint *vertices, int count)
{
	uint32 ring_size[2] = {count, 0};

	pmr_write_member(out, type, type == PMR_TYPE_POLYGON ? 1 : count);
	if (type == PMR_TYPE_POLYGON)
		appendBinaryStringInfo(out, (char *) ring_size, sizeof(ring_size));
	appendBinaryStringInfo(out, (const char *) vertices, count * sizeof(PmrPoint));
}

Datum
pmr_write_end(StringInfo out)
{
	SET_VARSIZE(out->data, out->len);
	return PointerGetDatum(out->data);
}
