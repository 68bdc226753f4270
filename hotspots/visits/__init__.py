"""What investigators find when they visit a hotspot (G. Lee 2022, section 5.4.3).

A visit belongs to a place. `hotspot_visits` pairs it with a run's hotspot, and `offline` takes in what a phone saved
without a connection.
"""
