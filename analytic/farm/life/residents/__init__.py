"""The queue for resident vessels and the farm's technicians.

Each year of the weather is a lane, which is followed step by step from 1 July to 30 June. The lanes are then mixed, as
any year may come next. Nothing is sampled: what is carried is the mean number of jobs of each kind by the work that
they have left, and the variance of the work that stands ahead of each kind. So a storm's backlog, seasons, port calls
and campaigns need no model of their own.

| Module | Job |
| --- | --- |
| `part` | The entry point, which turns a `Demand` into a `Service` |
| `steps`, `windows` | The steps of a day, and when in each of them a team can work |
| `teams`, `layout` | How many teams fit on the vessels, and the tables that the recursion reads |
| `calendars`, `lanes`, `chain` | The life in legs of two months, which are solved or reused |
| `use`, `scatter`, `doubts`, `starving` | How busy the crews are, how lives differ, and where the figures may be off |

The rest is the recursion, which Numba compiles. Its data is in `tables`. It follows several lanes at once, as `packs`
explains and `pack_code` teaches Numba.

| Module | Job |
| --- | --- |
| `recursion` | One step for all kinds of job |
| `turns`, `dispatch`, `visits` | Which vessels a kind can take, its turn at the teams, and the visits that follow |
| `arrivals` | New jobs, lead times, campaigns and skipped service |
| `progress` | The work left of the jobs that have begun |
| `crowding`, `sharing` | The closure, and from it the share of each kind that finds a team |
| `variance` | The chance scatter of the backlog, on which that share depends |
| `holding` | Teams that cannot be called off a less urgent job |
| `following` | Teams that go from job to job within a window |
| `books` | Job-hours by stage, power and cause |
"""
