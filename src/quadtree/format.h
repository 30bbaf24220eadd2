/*
 * format.h
 *	  What a pmr index holds on disk.  storage/README.md explains it.
 *
 * Every tuple is a valid SP-GiST tuple, so that core can vacuum it and replay
 * its WAL.  A change to anything here is a new format version.
 */
#ifndef PMR_FORMAT_H
#define PMR_FORMAT_H

#include "access/spgist_private.h"

#define PMR_MAGIC 0x504D5251 /* "PMRQ" */

/*
 * Format 2 adds lone points, long edges, key columns, geography, and flags that say what kinds
 * of row there are.  An index keeps the format that it was built with.
 */
#define PMR_OLDEST_FORMAT_VERSION 1
#define PMR_FORMAT_VERSION 2

/* What the coordinates mean. */
typedef enum PmrSpace
{
	PMR_SPACE_PLANE = 1, /* geometry's own */
	PMR_SPACE_SPHERE = 2 /* geography, on the faces of a cube; see row_sphere.h */
} PmrSpace;

#define PMR_MIN_THRESHOLD 2
#define PMR_MAX_THRESHOLD 128

/* Inner tuples.  All have the same size, and five links. */

#define PMR_LINKS 5

typedef enum PmrInnerKind
{
	PMR_INNER_ROOT = 1,	   /* the first tuple of each root page */
	PMR_INNER_SRID = 2,	   /* all rows of one SRID */
	PMR_INNER_DIVIDED = 3, /* a divided block */
	PMR_INNER_SPILL = 4,   /* a block with more entries than one chain holds */
	PMR_INNER_TRIE = 5,	   /* divides entries by one digit of their key's hash */
	PMR_INNER_KEY = 6	   /* the entries of one hash */
} PmrInnerKind;

/*
 * In an index with key columns, each tree and list begins with a trie.  A digit is two bits
 * of the hash, from the top.  Such an index is always of format 2.
 */
#define PMR_DIGIT_BITS 2
#define PMR_TRIE_LINKS (1 << PMR_DIGIT_BITS)
#define PMR_TRIE_DEPTH (32 / PMR_DIGIT_BITS)
#define PMR_KEY_LINK 0 /* the one link that a key's tuple uses */

/* Whether this kind of inner tuple is a trie node or a key's tuple. */
static inline bool
pmr_is_key_kind(int kind)
{
	return kind >= PMR_INNER_TRIE;
}

/* How many bits of a hash lie below the digit for this depth. */
static inline int
pmr_digit_shift(int depth)
{
	return PMR_DIGIT_BITS * (PMR_TRIE_DEPTH - 1 - depth);
}

static inline int
pmr_key_digit(uint32 hash, int depth)
{
	return (hash >> pmr_digit_shift(depth)) & (PMR_TRIE_LINKS - 1);
}

/* The root on page 1 leads to the SRID tuples; the one on page 2, to the NULL rows. */
#define PMR_ROOT_LINK 0

/* The links of an SRID tuple. */
#define PMR_SRID_EDGES 0	/* the PMR quadtree */
#define PMR_SRID_BOXES 1	/* a loose quadtree with a box for each row but the lone points */
#define PMR_SRID_UNPLACED 2 /* rows with no regular box, which every search rechecks */
#define PMR_SRID_EMPTY 3	/* empty rows */
#define PMR_SRID_NEXT 4		/* the next SRID tuple; also the number of trees and lists */

/* Links 0 to 3 of a divided block are its quadrants: 1 for east, plus 2 for north. */
#define PMR_QUADRANTS 4
#define PMR_OWN_LINK 4 /* entries that belong to the block as a whole */

/* A spill tuple uses two links: the block's open link, and a list of sealed chains. */
#define PMR_SPILL_FIRST 0
#define PMR_SPILL_MORE 1

/* Flags of an SRID tuple.  Each says what kind of row may be in its two trees. */
#define PMR_HAS_POLYGONS 0x01
#define PMR_HAS_LONE_POINTS 0x02   /* rows marked PMR_ENTRY_LONE_POINT */
#define PMR_HAS_SHAPES 0x04		   /* rows not so marked */
#define PMR_HAS_INEXACT_BOXES 0x08 /* rows whose stored box is not the least around them */
#define PMR_HAS_DEGENERATE 0x10	   /* rows marked degenerate, or as stand-ins */
#define PMR_SRID_FLAGS 0x1F

/* Format 1 stores only the first of those, so a reader must assume these. */
#define PMR_FORMAT_1_SRID_FLAGS PMR_HAS_POLYGONS
#define PMR_FORMAT_1_ASSUMED_FLAGS (PMR_HAS_SHAPES | PMR_HAS_INEXACT_BOXES | PMR_HAS_DEGENERATE)

/*
 * Flags of the other kinds.  A merge cuts a tuple off from the tree and marks it retired.
 * PMR_OWNS(i) then says that the chain on link i is to be freed along with it.
 */
#define PMR_RETIRED 0x80
#define PMR_UNSTAMPED 0x40		/* it is retired, but its stamp has yet to be made final */
#define PMR_HAS_LONG_EDGES 0x20 /* in format 2: a divided block's own link may have q-edges */
#define PMR_OWNS(link) (1 << (link))

/*
 * What an inner tuple holds besides its links.  Its kind says which member of the union is in
 * use.
 *
 * "level" is log2 of a divided block's side, or a trie node's depth, or an SRID tuple's
 * PmrSummary.level.  "retired" is a retired tuple's stamp.  In the root on page 1, it is
 * instead the era in which stamps were last renewed; see write/vacuum_stamp.c.
 */
typedef struct PmrPrefix
{
	uint8 kind;
	uint8 flags;
	int16 level;
	TransactionId retired;
	union
	{
		struct
		{
			float8 x;
			float8 y;
		} corner;
		struct
		{
			uint32 magic;
			uint16 version;
			uint16 space;
			uint16 threshold;
		} root;
		int32 srid;
		uint32 key_hash;
	};
} PmrPrefix;

typedef struct PmrInner
{
	SpGistInnerTupleData header;
	PmrPrefix prefix;
	SpGistNodeTupleData nodes[PMR_LINKS];
} PmrInner;

/* Leaf tuples. */

typedef enum PmrEntryKind
{
	PMR_ENTRY_ROW = 1,	 /* a row and nothing more: NULL, empty or unplaced */
	PMR_ENTRY_BOX = 2,	 /* four float4: least x and y, then greatest */
	PMR_ENTRY_POINT = 3, /* one vertex */
	PMR_ENTRY_LINE = 4,	 /* a run of two or more vertices */
	PMR_ENTRY_RING = 5	 /* a PmrRingHeader, then a run; with no run it is a cover */
} PmrEntryKind;

#define PMR_ENTRY_STAND_IN 0x01	  /* it describes a rectangle around the row: always recheck */
#define PMR_ENTRY_DEGENERATE 0x02 /* PostGIS may answer otherwise than we do for this row */
#define PMR_ENTRY_REVERSED 0x04	  /* the polygon is on the run's right */
#define PMR_FORMAT_1_ENTRY_FLAGS 0x07

/* From format 2.  These describe an entry's row, and a flag that is clear promises nothing. */
#define PMR_ENTRY_UNIFORM 0x08	  /* it is not a GEOMETRYCOLLECTION, so it has one dimension */
#define PMR_ENTRY_ONE_PART 0x10	  /* it is one point, one line or one polygon */
#define PMR_ENTRY_LONE_POINT 0x20 /* it is one point with an exact box, and has no other entry */

/* The last two flags say how the tuple is laid out.  Both are from format 2. */
#define PMR_ENTRY_KEYED 0x40 /* the index has key columns, and a PmrKeyHeader comes first */

/*
 * An entry of geography, which has two more doubles for each vertex, after them all.  For a point
 * or a run they are longitudes and latitudes, and for a box they are a PmrGeodeticBox.
 */
#define PMR_ENTRY_GEODETIC 0x80

/*
 * SpGistLeafTupleData, with its padding put to use.  SP-GiST's VACUUM and replay copy a live
 * tuple whole, and change only its link to the next.  The entry's contents follow;
 * pmr_entries_decode() lists them.
 */
typedef struct PmrLeaf
{
	SpGistLeafTupleData header;
	uint8 kind;
	uint8 flags;

	/*
	 * The chain's weight just after this tuple was added.  The newest tuple is always first or
	 * second in its chain, so an insertion can test the threshold by reading those two.
	 */
	uint16 weight_so_far;
} PmrLeaf;

typedef struct PmrKeyHeader
{
	uint32 hash;
	uint32 unused;
} PmrKeyHeader;

typedef struct PmrRingHeader
{
	uint32 polygon; /* numbers the polygons of one row */
	int32 winding;	/* its share of the polygon's winding number at the block's corner */
} PmrRingHeader;

/* A geography's box in space, which && compares.  PostGIS's sides are within the slack of these. */
typedef struct PmrGeodeticBox
{
	float4 min[3];
	float4 max[3];
	float8 slack;
} PmrGeodeticBox;

#define PMR_MAX_RUN_SEGMENTS 128

/* The most that a chain can take up, line pointers included. */
#define PMR_CHAIN_SPACE ((Size) SPGIST_PAGE_CAPACITY)

StaticAssertDecl(offsetof(PmrInner, prefix) == SGITHDRSZ && sizeof(PmrInner) == 72,
				 "PmrInner must be laid out as an SP-GiST inner tuple");
StaticAssertDecl(sizeof(PmrLeaf) == SGDTSIZE, "a dead tuple must fit in place of any leaf tuple");

#endif
