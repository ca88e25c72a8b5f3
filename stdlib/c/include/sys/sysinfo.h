#ifndef _SYS_SYSINFO_H
#define _SYS_SYSINFO_H
int get_nprocs(void), get_nprocs_conf(void);

/* Out of scope, and declared so that a call can be refused by name. */
long get_phys_pages(), get_avphys_pages();
#endif
