"""From raw sensor streams to clean values per second. Start at `cleaning`, which runs the chosen `steps`.

`skin`, `heart` and `movement` each clean one kind of signal. `quality` says which windows are usable, `advice` says
what to do about the rest, and `timeline` keeps the signals for the trip page.
"""
