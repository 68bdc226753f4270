"""What investigators find when they go and look (G. Lee 2022, section 5.4.3).

`models` and `forms` hold a visit, with its `photos` and `history`. `attaching` ties it to a hotspot, whose `stories`
put that in words. `views` and `urls` are its pages, and `offline` takes in what a phone has kept.
"""
