/*
 * match.c
 *	  Sorting a batch by table page.
 */
#include "postgres.h"

#include "port/pg_bitutils.h"

#include "search/match.h"

/* Up to so many matches are sorted by sort_few(). */
#define FEW_MATCHES 32

/* The widest digit of the radix sort.  Its table of counts takes 8 kB of the stack. */
#define MAX_DIGIT_BITS 11

void
pmr_batch_init(PmrBatch *batch)
{
	*batch = (PmrBatch){.capacity = PMR_FIRST_BATCH_CAPACITY};
	batch->matches = palloc(batch->capacity * sizeof(PmrMatch));
}

static inline BlockNumber
page_of(const PmrMatch *match)
{
	return ItemPointerGetBlockNumberNoCheck(&match->row);
}

/*
 * Places each match by counting those before it.  This has no unpredictable branch, as a sort
 * has.
 */
static void
sort_few(PmrMatch *matches, int count)
{
	PmrMatch unsorted[FEW_MATCHES];
	uint64 keys[FEW_MATCHES];

	for (int i = 0; i < count; i++)
	{
		unsorted[i] = matches[i];
		keys[i] = (uint64) page_of(&matches[i]) * FEW_MATCHES + i;
	}
	for (int i = 0; i < count; i++)
	{
		int before = 0;

		for (int j = 0; j < count; j++)
			before += keys[j] < keys[i];
		matches[before] = unsorted[i];
	}
}

/* One pass of a radix sort, on so many bits of the page's distance from the first page. */
static void
distribute(const PmrMatch *from, PmrMatch *to, int count, BlockNumber first, int shift, int bits)
{
	int starts[1 << MAX_DIGIT_BITS];
	uint32 mask = (1 << bits) - 1;

	memset(starts, 0, sizeof(int) << bits);
	for (int i = 0; i < count; i++)
		starts[(page_of(&from[i]) - first) >> shift & mask]++;
	for (int digit = 0, start = 0; digit <= mask; digit++)
	{
		start += starts[digit];
		starts[digit] = start - starts[digit];
	}
	for (int i = 0; i < count; i++)
		to[starts[(page_of(&from[i]) - first) >> shift & mask]++] = from[i];
}

/* A radix sort, which on large batches is several times as quick as qsort. */
void
pmr_batch_sort(PmrBatch *batch)
{
	int count = batch->count;
	BlockNumber first = MaxBlockNumber;
	BlockNumber last = 0;
	PmrMatch *spare;
	int key_bits;
	int bits;

	if (count <= FEW_MATCHES)
	{
		if (count > 1)
			sort_few(batch->matches, count);
		return;
	}
	for (int i = 0; i < count; i++)
	{
		first = Min(first, page_of(&batch->matches[i]));
		last = Max(last, page_of(&batch->matches[i]));
	}
	if (first == last)
		return;

	/* The second half of the array is the space to sort into. */
	if (batch->capacity < 2 * count)
	{
		batch->capacity = 2 * count;
		batch->matches = repalloc_huge(batch->matches, batch->capacity * sizeof(PmrMatch));
	}
	spare = batch->matches + count;

	/* An even number of passes, with no more digit values than about twice the matches. */
	key_bits = pg_leftmost_one_pos32(last - first) + 1;
	bits = Min(pg_leftmost_one_pos32(count) + 1, MAX_DIGIT_BITS);
	bits = Min(bits, (key_bits + 1) / 2);
	for (int shift = 0; shift < key_bits; shift += 2 * bits)
	{
		distribute(batch->matches, spare, count, first, shift, bits);
		distribute(spare, batch->matches, count, first, Min(shift + bits, 31), bits);
	}
}
