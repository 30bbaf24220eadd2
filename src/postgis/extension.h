/*
 * extension.h
 *	  Finding an extension's types and functions, whatever its schema and the search path.
 */
#ifndef PMR_EXTENSION_H
#define PMR_EXTENSION_H

extern uint64 pmr_functions_version(void);
extern Oid pmr_extension_schema(const char *name);
extern Oid pmr_find_type(Oid schema, const char *name);
extern Oid pmr_find_member(const char *extension, Oid schema, const char *name, int nargs,
						   const Oid *types);

#endif
