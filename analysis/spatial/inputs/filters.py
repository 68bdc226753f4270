"""Narrow a run to some hours, days, activities or an area. Times are local."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.arrays import Bools, Floats, Ints
from analysis.messages import say
from analysis.spatial.sentences import Limit
from analysis.trips import Activity

DAY_S = 86_400
ACTIVITY_WORDS = {
    "still": say("still"),
    "walking": say("walking"),
    "running": say("running"),
    "cycling": say("cycling"),
    "vehicle": Limit.IN_A_VEHICLE(),
}


@dataclass(frozen=True)
class Filters:
    """`hours` is from and until, and may cross midnight; Monday is 0; dates are ISO and included.

    `area` is a polygon as WKT in WGS 84. It limits where hotspots are sought, while each trip's
    usual rate still comes from the whole trip.
    """

    hours: Sequence[int] | None = None
    weekdays: Sequence[int] = ()
    first_date: str | None = None
    last_date: str | None = None
    activities: Sequence[str] = ()
    area: str | None = None

    def keep(self, time: Floats, activity: Ints, timezone: str) -> Bools:
        kept = np.ones(len(time), bool)
        if self.activities:
            kept &= np.isin(activity, [Activity[name.upper()] for name in self.activities])
        if self.hours or self.weekdays or self.first_date or self.last_date:
            kept &= self._keep_times(local_seconds(time, timezone))
        return kept

    def describe(self) -> list[str]:
        """A phrase for each filter that is set."""
        activities = [ACTIVITY_WORDS.get(name, name) for name in self.activities]
        phrases = [
            Limit.HOURS(first=self.hours[0], until=self.hours[1]) if self.hours else "",
            Limit.WEEKDAYS(days=self.weekdays) if self.weekdays else "",
            Limit.FIRST_DATE(day=self.first_date) if self.first_date else "",
            Limit.LAST_DATE(day=self.last_date) if self.last_date else "",
            Limit.ACTIVITIES(activities=activities) if activities else "",
            Limit.AREA() if self.area else "",
        ]
        return [phrase for phrase in phrases if phrase]

    def _keep_times(self, local_s: Ints) -> Bools:
        day, second = np.divmod(local_s, DAY_S)
        kept = np.ones(len(day), bool)
        if self.hours:
            first, until = self.hours
            kept &= (second // 3600 - first) % 24 < ((until - first) % 24 or 24)
        if self.weekdays:
            kept &= np.isin((day + calendar.THURSDAY) % 7, self.weekdays)  # Day 0 was a Thursday.
        if self.first_date:
            kept &= day >= np.datetime64(self.first_date, "D").astype(int)
        if self.last_date:
            kept &= day <= np.datetime64(self.last_date, "D").astype(int)
        return kept


def local_seconds(time: Floats, timezone: str) -> Ints:
    """Local wall-clock time, as seconds since 1970-01-01 00:00."""
    moments = pd.DatetimeIndex(time.astype(np.int64).astype("datetime64[s]"), tz="UTC")
    return moments.tz_convert(timezone).tz_localize(None).to_numpy(dtype="datetime64[s]").astype(np.int64)
