/*
 * serialized.h
 *	  Reading and writing PostGIS's serialized geometry, versions 1 and 2.
 *
 * A value is a header, perhaps a float4 box, and its members in preorder.  The
 * reader does not recurse and checks every count against the bytes that
 * remain, so the size of a datum is the only limit on size and nesting.
 */
#ifndef PMR_SERIALIZED_H
#define PMR_SERIALIZED_H

#include "geom/box.h"
#include "lib/stringinfo.h"

/* The type codes that are not curves. */
typedef enum PmrType
{
	PMR_TYPE_POINT = 1,
	PMR_TYPE_LINE = 2,
	PMR_TYPE_POLYGON = 3,
	PMR_TYPE_MULTIPOINT = 4,
	PMR_TYPE_MULTILINE = 5,
	PMR_TYPE_MULTIPOLYGON = 6,
	PMR_TYPE_COLLECTION = 7,
	PMR_TYPE_POLYHEDRAL = 13,
	PMR_TYPE_TRIANGLE = 14,
	PMR_TYPE_TIN = 15
} PmrType;

/* No header is longer than this, without its varlena word. */
#define PMR_MAX_HEADER_SIZE 44

/* X, Y, Z and M. */
#define PMR_MAX_ORDINATES 4

typedef struct PmrHeader
{
	int32 srid;
	bool has_z;
	bool has_m;
	bool has_box;		   /* a geometry's box, which is copied below */
	bool has_geodetic_box; /* a geography's box: the six float4 that end the header */
	int size;			   /* without the varlena word */
	PmrBox box;			   /* rounded outward to float4; of a polygon, only the shell counts */
} PmrHeader;

/* The vertices of one point, line or ring. */
typedef struct PmrSequence
{
	PmrType type; /* point, line, polygon or triangle */
	uint32 ring;  /* 0 unless it is a hole */
	int count;
	int stride; /* bytes from one vertex to the next */
	const char *data;
} PmrSequence;

/* Where the reader is within one collection. */
typedef struct PmrNesting
{
	uint32 member; /* from 1 */
	uint32 members;
} PmrNesting;

typedef struct PmrReader
{
	PmrHeader header;
	bool met_curve;	   /* stopped at a curve, or at a type unknown to us */
	bool met_empty;	   /* passed over something empty */
	bool met_facets;   /* met a triangle, TIN or polyhedral surface */
	PmrNesting *path;  /* outermost first, if pmr_reader_track_path() was called */
	int depth;		   /* its length */
	int path_capacity; /* private from here on */
	const char *position;
	const char *end;
	uint64 members_left;
	const char *ring_sizes;
	uint32 rings;
	uint32 next_ring;
} PmrReader;

/* The value must not be compressed or external, but may be cut off after its header. */
extern void pmr_read_header(const struct varlena *value, PmrHeader *header);

/* Reads the header of any datum, fetching and decompressing no more than that. */
extern void pmr_peek_header(Datum geometry, PmrHeader *header);

/*
 * The value must not be compressed or external, and must outlast the reader.  It need not be
 * aligned.  A reader that tracks no path may be copied, to read from there twice.
 */
extern void pmr_reader_begin(PmrReader *reader, const struct varlena *value);

/* Makes a reader that is at its start keep "path" up to date, in the current memory context. */
extern void pmr_reader_track_path(PmrReader *reader);

/* Finds the next sequence that is not empty.  Returns false at the end, or at a curve. */
extern bool pmr_reader_next(PmrReader *reader, PmrSequence *sequence);

/* Copies out x and y, and returns whether all are regular. */
extern bool pmr_sequence_copy(const PmrSequence *sequence, PmrPoint *out);

/* Raises an error if they differ. */
extern void pmr_check_same_srid(int32 a, int32 b);

/* For a reader at its start: the type of the whole value, or 0 if the value is cut short. */
static inline uint32
pmr_reader_next_type(const PmrReader *reader)
{
	uint32 type = 0;

	if (reader->end - reader->position >= sizeof(type))
		memcpy(&type, reader->position, sizeof(type));
	return type;
}

/* For a reader at its start: whether the value is a POINT that is not empty, and which. */
static inline bool
pmr_reader_peek_point(const PmrReader *reader, PmrPoint *point)
{
	uint32 words[2]; /* the type, and the number of vertices */

	if (reader->end - reader->position < sizeof(words) + sizeof(PmrPoint))
		return false;
	memcpy(words, reader->position, sizeof(words));
	memcpy(point, reader->position + sizeof(words), sizeof(PmrPoint));
	return words[0] == PMR_TYPE_POINT && words[1] == 1;
}

/* 0 for a point, 1 for a line, and 2 for a ring. */
static inline int
pmr_sequence_dimension(const PmrSequence *sequence)
{
	return sequence->type == PMR_TYPE_POINT ? 0 : sequence->type == PMR_TYPE_LINE ? 1 : 2;
}

/* A vertex's bytes, which may not be aligned. */
static inline const char *
pmr_sequence_vertex(const PmrSequence *sequence, int index)
{
	return sequence->data + (Size) index * sequence->stride;
}

static inline PmrPoint
pmr_sequence_point(const PmrSequence *sequence, int index)
{
	PmrPoint p;

	memcpy(&p, pmr_sequence_vertex(sequence, index), sizeof(p));
	return p;
}

/* All the ordinates of the point that is a fraction of the way from a vertex to the next. */
extern void pmr_sequence_interpolate(const PmrSequence *sequence, int index, double fraction,
									 double ordinates[PMR_MAX_ORDINATES]);

/*
 * To write a value: its header, then its members in preorder, and then the end.
 *
 * This empties an initialised buffer, and starts a geometry with the SRID and dimensions of
 * another.  It stores no box, which PostGIS works out when it needs one.
 */
extern void pmr_write_header(StringInfo out, const PmrHeader *like);

/* The same for a geography.  If boxed, it stores the box of the whole sphere. */
extern void pmr_write_geodetic_header(StringInfo out, const PmrHeader *like, bool boxed);

/* Starts a member.  The caller appends its vertices or members. */
extern void pmr_write_member(StringInfo out, PmrType type, uint32 count);

/* Writes a whole member in two dimensions: a point, a line, or a polygon of one ring. */
extern void pmr_write_simple(StringInfo out, PmrType type, const PmrPoint *vertices, int count);

/* The datum points into the buffer, and is good until that is used again. */
extern Datum pmr_write_end(StringInfo out);

#endif
