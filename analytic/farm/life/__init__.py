"""A farm through its life, by formula.

`driver.solve_life` works out how fast each kind of job arises, hands the jobs to the parts that serve them, and turns
what comes back into downtime, energy and cost. `demand` is what such a part is given, and `service` is what it returns.

| Module | Job |
| --- | --- |
| `loop`, `routes`, `work` | Asks the parts in turn, shares jobs between them, and gathers their answers |
| `first_guess`, `closing` | Save asking a part twice |
| `rates` | Ageing, skipped service, and warnings that run out |
| `residents`, `charters`, `by_job` | The three parts |
| `losses` | The overlap of stops, and the balance of plant |
| `totals`, `spread`, `doubts` | The means, P50 and P90, and where they may be poor |
"""
