// For kernels whose work-items share their work. In the CPU shape a group is one work-item.
//
// GROUP   work-items in a group: any power of two, since the driver has the last word
// TEAMS   equal parts of a group, each with data of its own; by default one
#ifndef TEAMS
#define TEAMS 1
#endif
#if GROUP < TEAMS
#error "the driver allows this kernel too few work-items in a group"
#endif
#define TEAM (GROUP / TEAMS) // work-items in one

// ITEM is a work-item's place in its team, and TEAM_INDEX the team's in its group.
#if GROUP > 1
#define ITEM ((uint)get_local_id(0) % TEAM)
#define TEAM_INDEX (TEAMS > 1 ? (uint)get_local_id(0) / TEAM : 0U)
// Global memory too, since a result may overwrite what another work-item has read.
#define SYNCHRONISE() barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)
#else
#define ITEM 0U
#define TEAM_INDEX 0U
#define SYNCHRONISE()
#endif
#define GROUP_KERNEL __attribute__((reqd_work_group_size(GROUP, 1, 1)))

// Shares the indices below `count` among the work-items of a team.
#define FOR_EACH_ITEM(i, count) for (uint i = ITEM; i < (count); i += TEAM)

// Declares a local array for each team. They lie an odd multiple of a team apart, so that teams which run in
// step use different banks.
#define TEAM_STRIDE(count) (TEAMS > 1 ? (((count) + TEAM - 1) / TEAM | 1) * TEAM : (count))
#define TEAM_LOCAL(type, name, count)                                                                        \
  local type name##_of_teams[TEAMS * TEAM_STRIDE(count)];                                                    \
  local type *name = name##_of_teams + TEAM_INDEX * TEAM_STRIDE(count)
