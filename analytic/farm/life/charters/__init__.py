"""The part that serves jobs with chartered vessels. `part.Charters` also hands tows to `tows`.

A charter is a queue with a set-up time and a threshold. `openings`, `job_lengths` and `job_times` read the weather,
`clock`, `calendar`, `triggers` and `hire` set out the life, `chain` carries the probabilities forward, `years` runs it
year by year, once for each set of `alike_years`, and `accounts` turns its books into a `Service`.
"""
