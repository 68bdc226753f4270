"""What investigators find when they visit a hotspot (G. Lee 2022, section 5.4.3).

A visit belongs to a place, not to a run.

- Hotspots: `hotspot_visits` pairs visits with a run's hotspots, `stories` describes each hotspot in words, and
  `place_map` has the data for its small map. `dossiers` gathers all that is known of a place.
- Recording: `photos` stores photos without metadata, and `offline` merges what a phone saved without a connection.
- History: `history` records who changed what, with the messages in `changes`.
"""
