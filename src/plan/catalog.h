/*
 * catalog.h
 *	  The extension's own SQL objects, wherever it is installed.
 */
#ifndef PMR_CATALOG_H
#define PMR_CATALOG_H

typedef struct PmrCatalog
{
	Oid buffer_type;
	Oid probe_type;

	/* Functions. */
	Oid mindist;
	Oid intersects;
	Oid dwithin;
	Oid incident;
	Oid coincident;
	Oid make_buffer;
	Oid within_buffer;	/* geometry <&> pmr_buffer */
	Oid buffer_reaches; /* pmr_buffer <&> geometry */
	Oid make_probe;
	Oid probe_matches;
} PmrCatalog;

extern const PmrCatalog *pmr_catalog(void);

#endif
