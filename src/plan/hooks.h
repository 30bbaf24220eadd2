/*
 * hooks.h
 *	  pmr's way into the planner, and the settings that control it.
 */
#ifndef PMR_HOOKS_H
#define PMR_HOOKS_H

/* The settings pmr.enable_postgis_paths and so on. */
extern bool pmr_enable_postgis_paths;
extern bool pmr_enable_probe_join;
extern bool pmr_enable_tree_join;

/* Registers the plan nodes and installs the planner's hooks.  Call it once, on loading. */
extern void pmr_install_hooks(void);

#endif
