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
	Oid condition_type;			  /* invalid until the extension is updated from 0.1.0 */
	Oid geography_condition_type; /* likewise */

	/* Functions. */
	Oid mindist;
	Oid intersects;
	Oid dwithin;
	Oid sphere_dwithin; /* invalid until the extension is updated from 0.1.0 */
	Oid incident;
	Oid coincident;
	Oid make_buffer;
	Oid within_buffer;	/* geometry <&> pmr_buffer */
	Oid buffer_reaches; /* pmr_buffer <&> geometry */
	Oid make_probe;
	Oid probe_matches;
	Oid probe_distance;
} PmrCatalog;

/* The present OIDs.  A later call overwrites them if any function has changed meanwhile. */
extern const PmrCatalog *pmr_catalog(void);

#endif
