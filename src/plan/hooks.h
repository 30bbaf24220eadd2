/*
 * hooks.h
 *	  pmr's way into the planner, and the settings that control it.
 */
#ifndef PMR_HOOKS_H
#define PMR_HOOKS_H

extern bool pmr_enable_postgis_paths;
extern bool pmr_enable_probe_join;
extern bool pmr_enable_tree_join;

extern void pmr_install_hooks(void);

#endif
